namespace Espalier.Bench.Measuring;

/// <summary>A parser as a command line. Contenders with the same <see cref="Model"/> share one training.</summary>
/// <param name="Name">Its row in the table.</param>
/// <param name="Executable">The program.</param>
/// <param name="Model">Where its model is, or will be.</param>
/// <param name="Training">The arguments that write the model, or null if it needs no training.</param>
/// <param name="Parsing">The arguments that parse an input into an output, on one thread.</param>
internal sealed record Contender(
    string Name, FileInfo Executable, string Model, string[]? Training, Func<string, string, string[]> Parsing)
{
    public const string Udpipe = "UDPipe";

    /// <summary>Whether it reads and writes <see cref="TurboFiles"/> instead of CoNLL-U.</summary>
    public bool IsTurbo { get; private init; }

    /// <summary>For another build of Espalier, the row whose speed is divided by this one's.</summary>
    public string? BaselineOf { get; init; }

    /// <summary>For a build of Espalier, its preset.</summary>
    public string? Preset { get; private init; }

    /// <summary>An output that ends in a slash is a folder of parts, packed with Zstandard.</summary>
    public static Contender OfPreset(
        FileInfo espalier, string preset, string model, string? train, string? dev, bool pipeline) => new(
        $"espalier {preset}",
        espalier,
        model,
        train is null ? null :
        [
            "train", train, "--preset", preset, "--model", model, "--threads", "1", "--quiet",
            .. dev is null ? [] : new[] { "--dev", dev }, .. pipeline ? (string[])["--pipeline"] : [],
        ],
        (input, output) =>
        [
            "parse", input, "--model", model, "--output", output, "--threads", "1", "--quiet",
            .. output.EndsWith('/') ? (string[])["--to", "conllu.zst"] : [],
        ])
        {
            Preset = preset,
        };

    /// <summary>Without <c>--immediate</c> UDPipe holds the whole corpus, which would overstate its memory.</summary>
    public static Contender[] Udpipes(FileInfo udpipe, string model, string? train, string? dev)
    {
        Func<string, string, string[]> Parsing(params string[] options) =>
            (input, output) => ["--parse", "--immediate", .. options, $"--outfile={output}", model, input];

        string[]? training = train is null ? null :
        [
            "--train", "--tokenizer=none", "--tagger=none", .. dev is null ? [] : new[] { $"--heldout={dev}" },
            model, train,
        ];
        return
        [
            new(Udpipe, udpipe, model, training, Parsing()),
            new($"{Udpipe} greedy", udpipe, model, null, Parsing("--parser=beam_search=1")),
        ];
    }

    /// <summary>Its default, the standard model. It takes no held-out data.</summary>
    public static Contender Turbo(FileInfo turbo, string model, string? train) => new(
        "TurboParser",
        turbo,
        model,
        train is null ? null : ["--train", $"--file_train={train}", $"--file_model={model}", "--logtostderr"],
        (input, output) =>
            ["--test", $"--file_model={model}", $"--file_test={input}", $"--file_prediction={output}", "--logtostderr"])
    {
        IsTurbo = true,
    };

    /// <summary>Parses into CoNLL-U, in place of any earlier output. Converting for TurboParser is not timed.</summary>
    public ProcessCost Parse(string input, string output)
    {
        (string read, string written) =
            IsTurbo ? (TurboFiles.Write(input, output + ".words"), output + ".predicted") : (input, output);
        if (Directory.Exists(written))
        {
            Directory.Delete(written, recursive: true);
        }
        else if (File.Exists(written))
        {
            File.Delete(written);
        }

        ProcessCost cost = ProcessRunner.Run(Executable, Parsing(read, written)).Cost;
        if (IsTurbo)
        {
            TurboFiles.Merge(input, written, output);
        }

        return cost;
    }
}
