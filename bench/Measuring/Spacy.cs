using System.Globalization;

namespace Espalier.Bench.Measuring;

/// <summary>spaCy's small English pipeline on one thread, giving sentences, tags, lemmas and trees.</summary>
internal static class Spacy
{
    public const string Name = "spaCy";
    public const string OptionText = "A Python executable that has spaCy and en_core_web_sm.";

    private const string Script = """
        import os, sys, time
        os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
        import spacy
        nlp = spacy.load("en_core_web_sm", exclude=["ner"])
        paragraphs = open(sys.argv[1], encoding="utf-8").read().split("\n\n")
        start = time.perf_counter()
        tokens = sum(len(document) for document in nlp.pipe(paragraphs, batch_size=64))
        print(tokens, time.perf_counter() - start)
        """;

    /// <summary>Parses plain text. The seconds leave out start-up, and spaCy writes no output.</summary>
    public static (ProcessCost Cost, double Tokens, double Seconds) Parse(FileInfo python, string text, string scratch)
    {
        string script = Path.Combine(scratch, "peer.py");
        File.WriteAllText(script, Script);
        (ProcessCost cost, string printed) = ProcessRunner.Run(python, [script, text]);
        double[] figures = Array.ConvertAll(printed.Split(' '), n => double.Parse(n, CultureInfo.InvariantCulture));
        return (cost, figures[0], figures[1]);
    }
}
