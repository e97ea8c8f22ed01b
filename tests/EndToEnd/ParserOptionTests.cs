using System.CommandLine;
using Espalier.Client.Options;
using Espalier.Corpora;
using Espalier.Learning;

namespace Espalier.Tests;

/// <summary>Two parsers that the client has never heard of, and that share an option.</summary>
public sealed class ParserOptionTests
{
    private readonly RootCommand _command = [];

    private readonly TrainOptions _options = new(
    [
        new Kind("narrow", new("beam", "Beam width.", 4, 1, 8), ComponentOption.Switch("eager", "Attach early.")),
        new Kind("wide", new ComponentOption("beam", "Beam width.", 16, 2, 64)),
    ]);

    public ParserOptionTests() => _options.AddTo(_command);

    [Fact]
    public void OnlyTheOptionsGivenBecomeSettings()
    {
        Assert.Empty(_options.Settings(_command.Parse("--parser wide")));
        Assert.Equal(new() { ["beam"] = 64, ["eager"] = 1 }, _options.Settings(_command.Parse("--beam 64 --eager")));
    }

    [Fact]
    public void AValueThatNoParserTakesIsAnError() =>
        Assert.Contains("from 1 to 64", _command.Parse("--beam 65").Errors.Single().Message, StringComparison.Ordinal);

    [Fact]
    public void TheHelpGivesEachParsersDefault() => Assert.Equal(
        "Beam width. [default: 4 for narrow; 16 for wide]",
        _command.Options.Single(option => option.Name == "--beam").Description);

    private sealed class Kind(string name, params ComponentOption[] options) : ComponentKind
    {
        public override string Name => name;

        public override string Summary => name;

        public override IReadOnlyList<ComponentOption> Options => options;

        public override ISentenceProcessor CreateCensus() => throw new NotSupportedException();

        public override void Configure(ComponentSpec spec, Tally census) => throw new NotSupportedException();

        public override Component Open(ComponentSpec spec) => throw new NotSupportedException();
    }
}
