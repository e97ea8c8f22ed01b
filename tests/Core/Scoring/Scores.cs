using System.Text;
using Espalier.Formats.Detection;
using Espalier.Scoring;

namespace Espalier.Tests.Scoring;

internal static class Scores
{
    public static EvaluationReport Of(string gold, string system, bool noPunctuation = false) =>
        Of(Encoding.UTF8.GetBytes(gold), Encoding.UTF8.GetBytes(system), noPunctuation);

    public static EvaluationReport Of(byte[] gold, byte[] system, bool noPunctuation = false) => Evaluation.Run(
        annotation => CorpusFormats.OpenTreebank(new MemoryStream(gold), "gold", annotation),
        annotation => CorpusFormats.OpenTreebank(new MemoryStream(system), "system", annotation),
        new EvaluationOptions { NoPunctuation = noPunctuation });

    public static (long Correct, long Gold, long System) Counts(this EvaluationReport report, string name) =>
        (report[name].Correct, report[name].Gold, report[name].System);
}
