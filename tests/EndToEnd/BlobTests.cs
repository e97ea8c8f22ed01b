using System.IO.Compression;
using System.Text;
using Espalier.Grains.Storage;

namespace Espalier.Tests;

/// <summary>The commands on <c>az://</c> locations, without a cluster.</summary>
public sealed class BlobTests : IClassFixture<Azurite>, IDisposable
{
    private const string Variable = "AZURE_STORAGE_CONNECTION_STRING";

    private readonly TemporaryFolder _local = new();
    private readonly Azurite _azurite;
    private readonly BlobStore _store;

    public BlobTests(Azurite azurite)
    {
        _azurite = azurite;
        _store = new BlobStore(StorageAccount.Parse(azurite.ConnectionString), $"az://c{Guid.NewGuid():N}");
        _store.CreateContainer(_store.Root);
        Array.ForEach(
            [Samples.Train, Samples.Dev, Samples.Test],
            path => _store.Write(At("bank/" + Path.GetFileName(path)), File.ReadAllBytes(path)));
        _store.Write(At("model"), Samples.Model);
    }

    private string Test => At("bank/en_sample-test.conllu");

    [Fact]
    public async Task TrainingFromBlobsGivesTheModelOfLocalFiles()
    {
        (await Run("train", At("bank/*train*"), "--dev", At("bank/*dev*"), "--epochs", "3", "-m", At("new"))).Success();
        Assert.Equal(Samples.Model, _store.ReadAll(At("new")));
    }

    [Fact]
    public async Task ParsingAPrefixGivesTheBytesOfLocalFiles()
    {
        await File.WriteAllBytesAsync(_local["model"], Samples.Model, TestContext.Current.CancellationToken);
        string[] files = [Samples.Dev, Samples.Test, Samples.Train, Samples.Test];
        string expected = (await Cli.Run(["parse", .. files, "-m", _local["model"]])).Success();
        _store.Write(At("bank/README.md"), "Not a corpus."u8.ToArray());
        _store.Write(At("bank/zipped.conllu.gz"), stream =>
        {
            using var gzip = new GZipStream(stream, CompressionMode.Compress, leaveOpen: true);
            gzip.Write(File.ReadAllBytes(Samples.Test));
        });
        Outcome outcome = await Run("parse", At("bank"), "-m", At("model"), "-o", At("parsed"));
        outcome.Success();
        Assert.Contains("not read as corpora: README.md", outcome.Error);
        Assert.Equal(expected, Text("parsed"));
    }

    [Fact]
    public async Task AnExperimentTheFilterAndEvalAgree()
    {
        (await Run("experiment", At("bank"), "--epochs", "3", "-o", At("run"))).Success();
        Assert.Equal(Samples.Model, _store.ReadAll(At("run/parser.model")));
        Assert.Contains("\"LAS\"", Text("run/results.json"));

        string[] filter = ["parse", "-m", At("model"), "-o", At("filtered"), "--storage", _azurite.ConnectionString];
        (await Cli.Pipe(Text("bank/en_sample-test.conllu"), filter)).Success();
        Assert.Equal(Text("run/parsed.conllu"), Text("filtered"));

        File.WriteAllText(_local["parsed"], Text("filtered"));
        Assert.Equal(
            (await Cli.Run("eval", Samples.Test, _local["parsed"])).Success(),
            (await Run("eval", Test, At("filtered"))).Success());
    }

    [Fact]
    public async Task AFaultNamesTheBlobAndItsLineAndLeavesNoOutput()
    {
        string good = Text("bank/en_sample-train.conllu");
        _store.Write(At("bad"), Encoding.UTF8.GetBytes(good + "1\tshort\n"));
        Outcome outcome = await Run("parse", At("bad"), "-m", At("model"), "-o", At("parsed"));
        outcome.Failure(1, $"{At("bad")}:{good.Count('\n') + 1}: ");
        Assert.Null(_store.Stat(At("parsed")));
    }

    [Fact]
    public async Task ABlobChangedInMidJobFailsItAndTheJobsFilesHoldNoSecret()
    {
        string[] train = ["train", At("bank/*train*"), "--dev", Test, "--epochs", "1000", "-m", At("new")];
        using var cli = new Cli(train, (Variable, _azurite.ConnectionString));
        string record = "";
        await cli.Until(() => (record = WorkingFiles()).Contains(Test, StringComparison.Ordinal));
        _store.Write(At("bank/en_sample-train.conllu"), File.ReadAllBytes(Samples.Train));
        (await cli.Finish()).Failure(1, $"{At("bank/en_sample-train.conllu")}: the file changed while the job");
        Assert.Null(_store.Stat(At("new")));
        Assert.DoesNotContain("AccountKey", record);
        Assert.DoesNotContain(_azurite.AccountKey.Split('+', '=').MaxBy(piece => piece.Length)!, record);

        // The job deletes files as it goes, so a reading may have to be tried again.
        string WorkingFiles()
        {
            try
            {
                return string.Concat(cli.WorkingFolders
                    .SelectMany(path => Directory.GetFiles(path, "*", SearchOption.AllDirectories))
                    .Where(path => Path.GetExtension(path) == ".json" || Path.GetFileName(path) == "key")
                    .Select(File.ReadAllText));
            }
            catch (IOException)
            {
                return "";
            }
        }
    }

    [Fact]
    public async Task MistakesGetOneLineWithoutTheKey()
    {
        string wrongKey = Convert.ToBase64String(Encoding.UTF8.GetBytes("not the account's key"));
        string wrong = _azurite.ConnectionString.Replace(_azurite.AccountKey, wrongKey);
        (string[] Arguments, int ExitCode, string Message)[] mistakes =
        [
            (["coverage", At("none")], 1, "no such file or folder"),
            (["parse", Test, "-m", At("model"), "-o", "az://absent/out"], 1, "there is no container 'absent'"),
            (["parse", Test, "-m", At("model"), "-o", Test], 2, "both an input and the output"),
            (["coverage", Test, "--storage", wrong], 1, "was denied"),
            (["coverage", Test, "--storage", wrongKey], 2, "--storage: the storage setting is not"),
            (["coverage", Test, "--storage", ""], 2, $"set {Variable} or give --storage"),
            (["coverage", Test, $"--storge={wrong}"], 2, "AccountKey=[redacted]"),
        ];
        foreach ((string[] arguments, int exitCode, string message) in mistakes)
        {
            Outcome outcome = await Run(arguments);
            outcome.Failure(exitCode, message);
            Assert.Equal(exitCode, outcome.Error.Count('\n'));
            Assert.DoesNotContain(wrongKey, outcome.Error);
            Assert.DoesNotContain(_azurite.AccountKey, outcome.Error);
        }
    }

    public void Dispose() => _local.Dispose();

    private string At(string name) => $"{_store.Root}/{name}";

    private string Text(string name) => Encoding.UTF8.GetString(_store.ReadAll(At(name)));

    private async Task<Outcome> Run(params string[] arguments)
    {
        using var cli = new Cli(arguments, (Variable, _azurite.ConnectionString));
        return await cli.Finish();
    }
}
