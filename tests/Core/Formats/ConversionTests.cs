using Espalier.Conversion;
using Espalier.Formats;
using Espalier.Formats.Treebanks;

namespace Espalier.Tests.Formats;

public sealed class ConversionTests
{
    private static readonly string Tree = Inline.Tabbed("1 Cats _ _ N _ 2 subj _ _\n2 nap _ _ V _ 0 root _ _");

    [Theory]
    [InlineData("conllx")]
    [InlineData("conll2009")]
    [InlineData("malttab")]
    [InlineData("sdp2014")]
    [InlineData("sdp2015")]
    public void ATreeThatFitsComesBackAndNothingIsSaid(string format)
    {
        Converted there = Converted.From(Tree, format);
        Assert.Equal(("", Tree), (there.Lost, Converted.From(there.Output, "conllx").Output));
    }

    [Fact]
    public void GraphsGoToDepsAndBack()
    {
        Converted deps = Converted.From(Inline.Sdp2014, "conllu");
        Assert.StartsWith(
            "# sent_id = 20000001\n1\tCats\tcat\t_\tNNS\t_\t_\t_\t2:ARG1|3:ARG1\t_\n",
            deps.Output,
            StringComparison.Ordinal);
        Assert.Equal(("", new Converted(Inline.Sdp2014, "")), (deps.Lost, Converted.From(deps.Output, "sdp2014")));
    }

    [Fact]
    public void EachLossIsCounted()
    {
        Assert.Equal(
            "dropped comments: 3 lines; dropped DEPS: 4 values; dropped MISC: 2 values; "
            + "dropped multiword tokens: 1 row; dropped empty nodes: 2 rows",
            Converted.From(Inline.ConllU, "conllx").Lost);
        Assert.Equal(
            "dropped PLEMMA: 1 value; dropped PPOS: 1 value; dropped PFEAT: 1 value; dropped PHEAD: 2 values; "
            + "dropped PDEPREL: 2 values; dropped APRED: 1 value; dropped FILLPRED: 1 value; dropped PRED: 1 value",
            Converted.From(MappedFormatTests.Conll2009, "conllu").Lost);
        Assert.Equal("dropped X:MWE: 4 values", Converted.From(MappedFormatTests.Plus, "conllu").Lost);
        Assert.Equal(
            "dropped PHEAD: 2 values; dropped PDEPREL: 2 values", Converted.From(Inline.ConllX, "conllu").Lost);
        Assert.Equal("dropped frames: 2 values", Converted.From(Inline.Sdp2015, "sdp2014").Lost);
        Assert.Equal(
            "dropped PRED of predicates without an arc: 1 value", Converted.From(Inline.Sdp2015, "conllu").Lost);
    }

    [Theory]
    [InlineData("conllu", "sdp2015", "in:3: SDP cannot hold arcs of empty nodes")]
    [InlineData("sdp2014", "conllx", "in:2: the graph is no tree, as word 1 has 2 heads")]
    public void WhatCannotBeRepresentedIsRefused(string from, string to, string message) => Assert.StartsWith(
        message,
        Assert.Throws<InputException>(() => Converted.From(Inline.Named(from), to)).Message,
        StringComparison.Ordinal);

    [Fact]
    public void PlusColumnsAreChosenByName() => Assert.Equal(
        new Converted(
            "# global.columns = X:MWE FORM\n# sent_id = 1\n1:V\tDo\n1\tn't\n\n_\t#\n*\t1\n\n",
            "dropped HEAD: 4 values; dropped DEPREL: 4 values; dropped multiword tokens: 1 row"),
        Converted.From(
            MappedFormatTests.Plus,
            new ConversionOptions(ConllUPlusFormat.Instance) { Columns = new(PlusColumns.Prefix + "X:MWE FORM") }));

    [Fact]
    public void ConllUKeepsItsAccentsAndHasOnlyTheSpacesItAllows() => Assert.Equal(
        new Converted(
            "1\te\u0301 b\t_\t_\tN_P\t_\t0\troot\t_\t_\n\n",
            "changed white space that CoNLL-U forbids: 2 values"),
        Converted.From("e\u0301  b \tN P\t0\troot\n\n", "conllu", "malttab"));

    [Theory]
    [InlineData("text", "Don't go10 000 # _ 猫\n")]
    [InlineData("lines", "Don't go10 000\n#\n_ 猫\n")]
    [InlineData("horizontal", "Do n't go 10\u00A0000\n#\n_ 猫\n")]
    [InlineData("vertical", "Do\nn't\ngo\n10 000\n\n#\n\n_\n猫\n\n")]
    [InlineData("jsonl", "{\"id\":\"α\",\"text\":\"Don't go10 000 # _ 猫\"}\n")]
    public void TextIsWrittenAsItWasSpaced(string format, string expected) =>
        Assert.Equal(expected, Converted.From(Inline.ConllU, format).Output);

    [Fact]
    public void SplitWordsAreReadWithoutAModel() => Assert.Equal(
        new Converted("a\t_\nb\t_\n\nc\t_\n\n", "dropped what follows a tab: 1 line"),
        Converted.From("a\tX\nb\n\nc\n", "malttab", "vertical"));
}
