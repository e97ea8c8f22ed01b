using System.CommandLine;
using System.Text.Json.Nodes;
using Espalier.Bench.Measuring;
using Espalier.Drawing;
using Espalier.Training;

namespace Espalier.Bench.Commands;

/// <summary>
/// The presets beside an earlier build and the peers, on one thread. Each is trained and scored once. Then, in each
/// round, every parser takes its turn on real text, raw and tagged, and ratios are taken within the round.
/// </summary>
internal sealed class PeersBenchmark : Benchmark
{
    private const string Las = "LAS";
    private const string Speed = "words/s";

    /// <summary>The <c>fast</c> preset takes only seconds, so it has more turns, to steady its median.</summary>
    private const int TurnsOfFast = 3;

    private readonly Argument<FileInfo> _espalier;
    private readonly Argument<FileInfo> _train;
    private readonly Argument<FileInfo> _test;
    private readonly Option<FileInfo> _dev;
    private readonly Option<int> _words;
    private readonly Option<int> _slowWords;
    private readonly Option<FileInfo> _udpipe;
    private readonly Option<FileInfo> _turbo;
    private readonly Option<FileInfo> _spacy;
    private readonly Option<FileInfo> _baseline;
    private readonly Dictionary<string, Option<FileInfo>> _ready = [];

    private readonly Option<FileSystemInfo> _raw = new Option<FileSystemInfo>("--raw")
    {
        Description = "Real text for the speeds: JSON Lines, or a folder of them. Models must then be pipelines.",
        HelpName = "PATH",
    }.AcceptExistingOnly();

    private readonly Option<FileInfo> _plot =
        new("--plot") { Description = "An SVG file to draw accuracy against speed in.", HelpName = "FILE" };

    public PeersBenchmark()
        : base("peers", "Accuracy, speed, training time, memory and model size of the presets and the peers.", runs: 2)
    {
        _espalier = EspalierArgument();
        _train = FileArgument("TRAIN", "The training set, in CoNLL-U.");
        _test = FileArgument("TEST", "The test set, for the accuracy.");
        _dev = FileOption("--dev", "The held-out set for training.");
        Add(_raw);
        _words = CountOption("--words", "About how many words to sample from --raw.", 500_000);
        _slowWords = CountOption("--slow-words", "The same, for the peers and the accurate preset.", 50_000);
        _udpipe = FileOption("--udpipe", "The UDPipe 1 executable.");
        _turbo = FileOption("--turboparser", "The TurboParser executable.");
        _spacy = FileOption("--spacy", Spacy.OptionText);
        _baseline = FileOption("--baseline", "Another build of espalier, which parses with models of its own.");
        string[] presets = [.. Presets.All.Select(preset => preset.Name)];
        foreach (string name in presets.Concat(presets.Select(BaselineName)).Concat(["udpipe", "turboparser"]))
        {
            _ready[name] = FileOption($"--{name}-model", "A ready model, which saves its training.");
        }

        Add(_plot);
        Needs(_udpipe, _ready["udpipe"]);
        Needs(_turbo, _ready["turboparser"]);
        Needs(_baseline, [.. presets.Select(preset => _ready[BaselineName(preset)])]);
        Needs(_raw, _spacy, _plot);
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        FileInfo test = line.GetRequiredValue(_test);
        FileInfo? plot = line.GetValue(_plot);
        if (plot is { Directory.Exists: false })
        {
            throw new EspalierException($"{plot}: there is no such folder");
        }

        List<RawRecord>? records = line.GetValue(_raw) is { } raw ? RawSample.Read(raw) : null;
        List<Contender> contenders = Contenders(line, scratch);
        table.Title = $"Accuracy on {test.Name}";
        foreach (bool isRaw in records is null ? [false] : new[] { true, false })
        {
            foreach (Contender each in contenders.Where(each => !isRaw || each.Preset is not null))
            {
                Score(each, line, isRaw, scratch, table);
            }
        }

        if (records is null)
        {
            return;
        }

        Contender tagger = contenders.First(each => each.Preset is not null);
        var large = RawSample.Take(records, line.GetValue(_words), Path.Combine(scratch, "large"), tagger);
        var small = RawSample.Take(records, line.GetValue(_slowWords), Path.Combine(scratch, "small"), tagger);
        table.Title += $"; speed on {large.Words:N0} words of real text ({small.Words:N0} for accurate and the peers), "
            + "one thread, whole process";
        for (int run = 0; run < runs; run++)
        {
            var round = new Round(large, small, scratch, table);
            round.TimeSpacy(line.GetValue(_spacy));
            round.Time(contenders.Where(each => each.Preset is not null), isRaw: true);
            round.Time(contenders, isRaw: false);
        }

        if (plot is not null)
        {
            Draw(contenders.Where(each => each.BaselineOf is null), table, test.Name, plot);
        }
    }

    private static string BaselineName(string preset) => $"baseline-{preset}";

    private static string RowOf(string name, bool isRaw) => $"{(isRaw ? "raw" : "tagged")}, {name}";

    private static void Draw(IEnumerable<Contender> contenders, ResultTable table, string test, FileInfo plot)
    {
        Series[] points =
        [
            .. from each in contenders
               let row = RowOf(each.Name, isRaw: false)
               select new Series(each.Name, [(table.Median(row, Speed), table.Median(row, Las))]),
        ];
        var speed = new Axis("words a second on tagged real text, one thread") { IsLogarithmic = true };
        var chart = new Chart("Accuracy against speed", speed, new Axis($"{Las} on {test}"), points)
        {
            Width = 640,
            PlotHeight = 280,
        };
        File.WriteAllText(plot.FullName, chart.ToSvg(standAlone: true));
    }

    private void Needs(Option needed, params Option[] options) => Validators.Add(result =>
    {
        foreach (Option option in options.Where(option => result.GetResult(option) is not null))
        {
            if (result.GetResult(needed) is null)
            {
                result.AddError($"{option.Name} needs {needed.Name}");
            }
        }
    });

    /// <summary>Trains the contender if it has no model yet, and scores it on the test set or on its text.</summary>
    private void Score(Contender contender, ParseResult line, bool isRaw, string scratch, ResultTable table)
    {
        ProcessCost? training = contender.Training is null || File.Exists(contender.Model)
            ? null
            : ProcessRunner.Run(contender.Executable, contender.Training).Cost;
        (string test, string output) = (line.GetRequiredValue(_test).FullName, Path.Combine(scratch, "scored.conllu"));
        contender.Parse(isRaw ? CorpusFiles.WriteText(test, Path.Combine(scratch, "test.txt")) : test, output);
        JsonNode scores = JsonNode.Parse(
            ProcessRunner.Run(line.GetRequiredValue(_espalier), ["eval", test, output, "--json"]).Output)!;
        string row = RowOf(contender.Name, isRaw);
        table.Add(row, "UAS", (double)scores["UAS"]!);
        table.Add(row, Las, (double)scores[Las]!);
        table.Add(row, "model MB", new FileInfo(contender.Model).Length / 1e6, decimals: 1);
        if (training is { } trained)
        {
            table.Add(row, "training CPU s", trained.CpuSeconds, decimals: 1);
            table.Add(row, "training MiB", trained.PeakMegabytes, decimals: 0);
        }
    }

    /// <summary>UDPipe comes first, since the others' speeds are divided by its speed.</summary>
    private List<Contender> Contenders(ParseResult line, string scratch)
    {
        string? dev = line.GetValue(_dev)?.FullName;
        (string Model, string? Train) Files(string name) => line.GetValue(_ready[name]) is { } ready
            ? (ready.FullName, null)
            : (Path.Combine(scratch, $"{name}.model"), line.GetRequiredValue(_train).FullName);

        Contender Build(FileInfo espalier, string preset, string name)
        {
            (string model, string? train) = Files(name);
            return Contender.OfPreset(espalier, preset, model, train, dev, pipeline: line.GetValue(_raw) is not null);
        }

        var contenders = new List<Contender>();
        if (line.GetValue(_udpipe) is { } udpipe)
        {
            (string model, string? train) = Files("udpipe");
            contenders.AddRange(Contender.Udpipes(udpipe, model, train, dev));
        }

        if (line.GetValue(_turbo) is { } turbo)
        {
            (string model, string? train) = Files("turboparser");
            train = train is null ? null : TurboFiles.Write(train, Path.Combine(scratch, "train.words"));
            contenders.Add(Contender.Turbo(turbo, model, train));
        }

        foreach (string preset in Presets.All.Select(preset => preset.Name))
        {
            Contender own = Build(line.GetRequiredValue(_espalier), preset, preset);
            contenders.Add(own);
            if (line.GetValue(_baseline) is { } baseline)
            {
                Contender earlier = Build(baseline, preset, BaselineName(preset));
                contenders.Add(earlier with { Name = $"baseline {preset}", BaselineOf = own.Name });
            }
        }

        return contenders;
    }

    /// <summary>One round of timings. Every parser's speed counts the same words for a sample.</summary>
    private sealed class Round(RawSample large, RawSample small, string scratch, ResultTable table)
    {
        private readonly Dictionary<string, double> _speeds = [];

        public void TimeSpacy(FileInfo? python)
        {
            if (python is not null)
            {
                (ProcessCost cost, _, double seconds) = Spacy.Parse(python, small.Text, scratch);
                Add(Spacy.Name, isRaw: true, small.Words / seconds, cost);
            }
        }

        /// <summary>A preset and its baseline run one right after the other.</summary>
        public void Time(IEnumerable<Contender> contenders, bool isRaw)
        {
            foreach (IGrouping<string, Contender> pair in contenders.GroupBy(each => each.BaselineOf ?? each.Name))
            {
                for (int turn = pair.First().Preset == "fast" ? TurnsOfFast : 1; turn > 0; turn--)
                {
                    double[] speeds = [.. pair.Select(each => Time(each, isRaw))];
                    if (speeds is [double own, double baseline])
                    {
                        table.Add(RowOf(pair.Key, isRaw), "x baseline", own / baseline);
                    }
                }
            }
        }

        /// <summary>
        /// Espalier reads packed input. This build also writes packed parts, which release 0.1.0 cannot: a baseline
        /// and the peers are spared that work.
        /// </summary>
        private double Time(Contender contender, bool isRaw)
        {
            RawSample sample = contender.Preset is "fast" or "balanced" ? large : small;
            string input = isRaw ? sample.Records : sample.Tagged + (contender.Preset is null ? "" : ".zst");
            bool packs = contender is { Preset: not null, BaselineOf: null };
            string output = Path.Combine(scratch, packs ? "parts/" : "output.conllu");
            ProcessCost cost = contender.Parse(input, output);
            long words = (packs ? Directory.GetFiles(output, "*.zst") : [output]).Sum(CorpusFiles.CountParsedWords);

            // Each model has its own tokeniser, and they differ a little.
            if (Math.Abs(words - sample.Words) > (isRaw ? sample.Words / 20 : 0))
            {
                throw new EspalierException($"{contender.Name}: the output has {words} words, not {sample.Words}");
            }

            return Add(contender.Name, isRaw, sample.Words / cost.WallSeconds, cost);
        }

        private double Add(string name, bool isRaw, double speed, ProcessCost cost)
        {
            (string row, string peer) = (RowOf(name, isRaw), isRaw ? Spacy.Name : Contender.Udpipe);
            table.Add(row, Speed, _speeds[row] = speed, decimals: 0);
            if (_speeds.TryGetValue(RowOf(peer, isRaw), out double speedOfPeer))
            {
                table.Add(row, $"x {peer}", speed / speedOfPeer, decimals: 1);
            }

            table.Add(row, cost);
            return speed;
        }
    }
}
