using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Treebanks;

namespace Espalier.Scoring;

/// <summary>The options of an evaluation.</summary>
public sealed record EvaluationOptions
{
    /// <summary>Leaves out punctuation: by its form in trees, as CoNLL-X does, and by its tag in SDP.</summary>
    public bool NoPunctuation { get; init; }
}

/// <summary>
/// Scores a system's output against gold annotation, by the official rules of the gold file's format.
/// </summary>
public static class Evaluation
{
    /// <summary>Scores one file against another, as <c>espalier eval</c> does. Either may be compressed.</summary>
    /// <exception cref="EspalierException">A file is faulty, or the two do not hold the same text.</exception>
    /// <exception cref="IOException">A file cannot be read.</exception>
    public static EvaluationReport Score(string gold, string system, EvaluationOptions? options = null) => Run(
        annotation => CorpusFormats.OpenTreebank(File.OpenRead(gold), gold, annotation),
        annotation => CorpusFormats.OpenTreebank(File.OpenRead(system), system, annotation),
        options ?? new());

    /// <summary>Opens each input once, and reads both in step, holding only a few sentences at a time.</summary>
    /// <exception cref="EspalierException">An input is faulty, or the two do not hold the same text.</exception>
    internal static EvaluationReport Run(
        Func<Annotation, SentenceReader> openGold,
        Func<Annotation, SentenceReader> openSystem,
        EvaluationOptions options)
    {
        using SentenceReader gold = openGold(Annotation.Native);
        using SentenceReader system = openSystem(Annotation.Native | Annotation.Predicted);
        if (gold.Format.IsSdp != system.Format.IsSdp)
        {
            (string graphs, string other) = gold.Format.IsSdp ? (gold.Name, system.Name) : (system.Name, gold.Name);
            throw new EspalierException($"{graphs} holds SDP graphs but {other} does not, so they cannot be compared");
        }

        EvaluationReport report = gold.Format.IsSdp
            ? new SdpScorer(options).Run(gold, system)
            : new WordAligner(gold, system, options).Run();
        return report.Metrics.Any(metric => metric.Gold > 0)
            ? report
            : throw new EspalierException($"{gold.Name}: there are no sentences to score");
    }
}
