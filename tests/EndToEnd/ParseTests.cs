using System.Text;
using Espalier.Formats;
using Espalier.Pipelines;

namespace Espalier.Tests;

public sealed class ParseTests : IDisposable
{
    private const int Head = 6;
    private const int Relation = 7;
    private const int Enhanced = 8;

    private static readonly string Gold = File.ReadAllText(Samples.Test);

    private readonly TemporaryFolder _folder = new();

    public ParseTests() => File.WriteAllBytes(ModelPath, Samples.Model);

    private string ModelPath => _folder["model"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task TheJobAndTheFilterWriteTheSameSentencesInOrder()
    {
        string corpus = string.Concat(Enumerable.Range(0, 30).Select(copy => $"# copy {copy}\n{Gold}"));
        File.WriteAllText(_folder["in.conllu"], corpus);
        string[] parse = ["parse", "--model", ModelPath, "--threads", "3"];

        Outcome streamed = await Cli.Run([.. parse, _folder["in.conllu"]]);
        Outcome filtered = await Cli.Pipe(corpus, parse);
        Outcome stored = await Cli.Run([.. parse, _folder["in.conllu"], "--output", _folder["out"]]);

        string expected = ParseDirectly(corpus);
        Assert.Equal(expected, streamed.Success());
        Assert.Equal(expected, filtered.Success());
        Assert.Empty(stored.Success());
        Assert.Equal(expected, File.ReadAllText(_folder["out"]));
    }

    [Theory]
    [InlineData("_")]
    [InlineData("nonsense")]
    public async Task TheInputsOwnStructureIsNotRead(string filler)
    {
        string blind = Samples.WithColumns(Gold, filler, Head, Relation, Enhanced);

        string parsed = (await Cli.Pipe(blind, "parse", "--model", ModelPath)).Success();

        Assert.Equal(Samples.WithColumns(ParseDirectly(Gold), "", Enhanced), Samples.WithColumns(parsed, "", Enhanced));
        Assert.Equal(blind, Samples.WithColumns(parsed, filler, Head, Relation, Enhanced));
    }

    [Fact]
    public async Task TheFilterAnswersASentenceBeforeTheNextArrivesAndStartsNoSilo()
    {
        string sentence = Gold[..(Gold.IndexOf("\n\n", StringComparison.Ordinal) + 2)];
        using var cli = new Cli(["parse", "--model", ModelPath]);

        await cli.Input.WriteAsync(sentence);

        foreach (string expected in ParseDirectly(sentence).Split('\n')[..^1])
        {
            Assert.Equal(expected, await cli.ReadLine());
        }

        Assert.Empty(cli.WorkingFolders);
        cli.Input.Close();
        Assert.Empty((await cli.Finish()).Success());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task AFaultNamesItsLineAndLeavesNoOutput(bool piped)
    {
        string corpus = Gold + "1\ttoo few columns\n\n";
        File.WriteAllText(_folder["in.conllu"], corpus);

        Outcome outcome = await Cli.Pipe(
            piped ? corpus : "", "parse", piped ? "-" : _folder["in.conllu"], "-m", ModelPath, "-o", _folder["out"]);

        outcome.Failure(1, $"{(piped ? "<stdin>" : _folder["in.conllu"])}:{Gold.Count('\n') + 1}: ");
        Assert.Equal(2, Directory.GetFileSystemEntries(_folder.Path).Length);
    }

    [Fact]
    public async Task AModelThatIsCutShortOrMissingIsRefused()
    {
        File.WriteAllBytes(ModelPath, Samples.Model[..^1]);

        (await Cli.Run("parse", Samples.Test, "--model", ModelPath)).Failure(1, $"{ModelPath}: the model is cut short");
        (await Cli.Run("parse", "--model", _folder["none"])).Failure(1, $"{_folder["none"]}: no such file");
        (await Cli.Run("parse", Samples.Test)).Failure(2, "--model");
    }

    [Fact]
    public async Task ATreeParserRefusesSdp() =>
        (await Cli.Run("parse", Samples.Graphs, "--model", ModelPath)).Failure(1, Samples.Graphs + ":");

    [Fact]
    public async Task TheModelIsNotOverwritten() =>
        (await Cli.Run("parse", Samples.Test, "-m", ModelPath, "-o", ModelPath)).Failure(2, "both an input and");

    private static string ParseDirectly(string text)
    {
        List<Sentence> sentences = Corpus.Parse(text, Annotation.None);
        sentences.ForEach(Model.Load(Samples.Model, "model").CreateProcessor().Annotate);
        return Encoding.UTF8.GetString(Corpus.Write(sentences));
    }
}
