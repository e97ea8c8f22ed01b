using System.CommandLine;
using System.Text.Json.Nodes;
using Espalier.Bench.Measuring;
using Espalier.Drawing;
using Espalier.Training;

namespace Espalier.Bench.Commands;

/// <summary>
/// The presets beside the peers, on one thread. In each round every parser takes its turn on the same words, and
/// ratios are taken within the round.
/// </summary>
internal sealed class PeersBenchmark : Benchmark
{
    private const string Las = "LAS";
    private const string Speed = "words/s";

    private readonly Argument<FileInfo> _espalier;
    private readonly Argument<FileInfo> _train;
    private readonly Argument<FileInfo> _test;
    private readonly Option<FileInfo> _dev;
    private readonly Option<int> _words;
    private readonly Option<FileInfo> _udpipe;
    private readonly Option<FileInfo> _turbo;
    private readonly Option<FileInfo> _baseline;
    private readonly Dictionary<string, Option<FileInfo>> _ready = [];

    private readonly Option<FileInfo> _plot =
        new("--plot") { Description = "An SVG file to draw accuracy against speed in.", HelpName = "FILE" };

    public PeersBenchmark()
        : base("peers", "Accuracy, speed, training time, memory and model size of the presets and the peers.", runs: 3)
    {
        _espalier = EspalierArgument();
        _train = FileArgument("TRAIN", "The training set, in CoNLL-U.");
        _test = FileArgument("TEST", "The test set. It is scored once a round, and repeated to --words for the speed.");
        _dev = FileOption("--dev", "The held-out set for training.");
        _words = CountOption("--words", "The least number of words to parse.", 2_000_000);
        _udpipe = FileOption("--udpipe", "The UDPipe 1 executable.");
        _turbo = FileOption("--turboparser", "The TurboParser executable.");
        _baseline = FileOption("--baseline", "Another build of espalier, which also parses with each ready model.");
        foreach (string name in Presets.All.Select(preset => preset.Name).Concat(["udpipe", "turboparser"]))
        {
            _ready[name] = FileOption($"--{name}-model", "A ready model, which saves its training.");
        }

        Add(_plot);
        Validators.Add(result =>
        {
            foreach (Option peer in new[] { _udpipe, _turbo })
            {
                if (result.GetResult(peer) is null && result.GetResult(_ready[peer.Name[2..]]) is not null)
                {
                    result.AddError($"{peer.Name}-model needs {peer.Name}");
                }
            }
        });
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        FileInfo test = line.GetRequiredValue(_test);
        FileInfo? plot = line.GetValue(_plot);
        if (plot is { Directory.Exists: false })
        {
            throw new EspalierException($"{plot}: there is no such folder");
        }

        string input = Path.Combine(scratch, "input");
        string output = Path.Combine(scratch, "output");
        long words = CorpusFiles.Repeat(test.FullName, input, line.GetValue(_words));
        table.Title = $"Accuracy on {test.Name}; speed on {words:N0} words of it, one thread, whole process";
        Contender[] contenders = [.. Contenders(line, scratch)];
        for (int run = 0; run < runs; run++)
        {
            var speeds = new Dictionary<string, double>();
            foreach (Contender each in contenders)
            {
                ProcessCost? training = Train(each);
                Parse(each, test.FullName, output);
                JsonNode scores = JsonNode.Parse(ProcessRunner.Run(
                    line.GetRequiredValue(_espalier), ["eval", test.FullName, output, "--json"]).Output)!;
                ProcessCost cost = Parse(each, input, output);
                if (CorpusFiles.CountParsedWords(output) is var parsed && parsed != words)
                {
                    throw new EspalierException($"{each.Name}: the output has {parsed} words, not {words}");
                }

                table.Add(each.Name, "UAS", (double)scores["UAS"]!);
                table.Add(each.Name, Las, (double)scores[Las]!);
                table.Add(each.Name, Speed, speeds[each.Name] = words / cost.WallSeconds, decimals: 0);
                if (speeds.TryGetValue(Contender.Udpipe, out double peer))
                {
                    table.Add(each.Name, "x UDPipe", speeds[each.Name] / peer, decimals: 1);
                }

                if (each.BaselineOf is { } compared)
                {
                    table.Add(compared, "x baseline", speeds[compared] / speeds[each.Name]);
                }

                table.Add(each.Name, "parsing MiB", cost.PeakMegabytes, decimals: 0);
                table.Add(each.Name, "model MB", new FileInfo(each.Model).Length / 1e6, decimals: 1);
                if (training is { } trained)
                {
                    table.Add(each.Name, "training CPU s", trained.CpuSeconds, decimals: 1);
                    table.Add(each.Name, "training MiB", trained.PeakMegabytes, decimals: 0);
                }
            }
        }

        if (plot is not null)
        {
            Series[] points = [.. contenders.Select(
                each => new Series(each.Name, [(table.Median(each.Name, Speed), table.Median(each.Name, Las))]))];
            var speed = new Axis("words a second, one thread") { IsLogarithmic = true };
            var chart = new Chart($"Accuracy against speed on {test.Name}", speed, new Axis(Las), points)
            {
                Width = 640,
                PlotHeight = 280,
            };
            File.WriteAllText(plot.FullName, chart.ToSvg(standAlone: true));
        }
    }

    private static ProcessCost? Train(Contender contender)
    {
        if (contender.Training is null)
        {
            return null;
        }

        File.Delete(contender.Model);
        return ProcessRunner.Run(contender.Executable, contender.Training).Cost;
    }

    /// <summary>From CoNLL-U to CoNLL-U. Converting for TurboParser is not timed.</summary>
    private static ProcessCost Parse(Contender contender, string input, string output)
    {
        (string read, string written) = contender.IsTurbo
            ? (TurboFiles.Write(input, output + ".words"), output + ".predicted")
            : (input, output);
        File.Delete(written);
        ProcessCost cost = ProcessRunner.Run(contender.Executable, contender.Parsing(read, written)).Cost;
        if (contender.IsTurbo)
        {
            TurboFiles.Merge(input, written, output);
        }

        return cost;
    }

    /// <summary>UDPipe comes first, since the others' speeds are divided by its speed.</summary>
    private List<Contender> Contenders(ParseResult line, string scratch)
    {
        string? dev = line.GetValue(_dev)?.FullName;
        (string Model, string? Train) Files(string name) => line.GetValue(_ready[name]) is { } ready
            ? (ready.FullName, null)
            : (Path.Combine(scratch, $"{name}.model"), line.GetRequiredValue(_train).FullName);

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

        foreach (Preset preset in Presets.All)
        {
            (string model, string? train) = Files(preset.Name);
            var own = Contender.Preset(line.GetRequiredValue(_espalier), preset.Name, model, train, dev);
            contenders.Add(own);
            if (line.GetValue(_baseline) is { } baseline && train is null)
            {
                contenders.Add(
                    own with { Name = $"baseline {preset.Name}", Executable = baseline, BaselineOf = own.Name });
            }
        }

        return contenders;
    }
}
