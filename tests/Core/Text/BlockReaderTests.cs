using System.Text;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Records;
using Espalier.Unicode;

namespace Espalier.Tests.Text;

public sealed class BlockReaderTests
{
    private const int Cell = BlockReader.CellBytes;

    [Theory]
    [InlineData("text", "one\n\n|\n two\nmore \r\n\u00A0\r\n|three")]
    [InlineData("text", "\uFEFF\n\n\u3000\n\none\n\n|\n")]
    [InlineData("lines", "one\n|two\r\n|\n\nthree\n")]
    [InlineData("vertical", "a\nb\n\n|c\n")]
    public void ABlockEndsAsSoonAsItsEndIsKnown(string format, string marked) => Assert.Equal(
        marked.Split('|'),
        Read(Encoding.UTF8.GetBytes(marked.Replace("|", "", StringComparison.Ordinal)), format)
            .Select(block => block.Text));

    [Theory]
    [InlineData("text", 1)]
    [InlineData("text", 2)]
    [InlineData("lines", 3)]
    [InlineData("jsonl", 4)]
    [InlineData("vertical", 5)]
    public void AnyCutOfTheInputGivesTheSameBlocks(string format, int seed)
    {
        // Stretches longer than a cell, of breaks, of none, and of white space alone.
        string[][] stretches =
        [
            ["word", " ", "\n", "\r\n", "é", "\u3000", ". "], ["\n", "\n", "a"], ["語", "😀"], ["Ab", " ", ". "],
            ["\u3000", " "], ["line\n"], ["\n"],
        ];
        var random = new Random(seed);
        var text = new StringBuilder();
        for (int count = 0; count < 24; count++)
        {
            text.AppendJoin("", random.GetItems(stretches[random.Next(stretches.Length)], random.Next(Cell * 2 / 3)));
        }

        byte[] bytes = Encoding.UTF8.GetBytes(text.ToString());
        List<Block> whole = Read(bytes, format);
        Assert.Equal(text.ToString(), string.Concat(whole.Select(block => block.Text)));
        Assert.Equal(Characters(bytes, whole[^1].Offset), whole[^1].Character);
        Assert.Equal(bytes.AsSpan(0, (int)whole[^1].Offset).Count((byte)'\n') + 1, whole[^1].Line);
        foreach (int size in (int[])[Cell, 20_011, 3 * Cell])
        {
            Assert.Equal(whole, Read(bytes, format, size));
        }
    }

    [Theory]
    [InlineData("It rains, e.g. now. ", "It rains")]
    [InlineData("a title\n", "a title")]
    [InlineData("雨が降る。", "雨が")]
    [InlineData("語", "語")]
    public void TextWithoutBlankLinesIsBrokenOnceInEachCell(string unit, string start)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat(unit, Cell)));
        List<Block> blocks = Read(bytes, "text");
        Assert.Equal((bytes.Length / Cell) + 1, blocks.Count);
        Assert.All(blocks.Skip(1), block => Assert.True(block.Continues));
        Assert.All(blocks, block => Assert.StartsWith(start, block.Text, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("-", "It rains.\n\nA\tB", "text")]
    [InlineData("-", "1 January was cold.\n", "text")]
    [InlineData("a.txt.gz", "# Title\n\nIt rains.", "text")]
    [InlineData("-", "\uFEFF{ \"text\": 1", "jsonl")]
    [InlineData("a.jsonl", "oops", "jsonl")]
    [InlineData("a.conllu", "It rains.", "conllu")]
    [InlineData("a.txt", "1\tIt\n", "conllu")]
    [InlineData("a.txt", "1 It it PRON _ _ 2 nsubj _ _\n", "conllu")]
    [InlineData("-", "1,It,it,PRON,PRP,x,2,nsubj\n", "conllu")]
    [InlineData("a.txt", "# sent_id = 1\nIt rains.\n", "conllu")]
    [InlineData("-", "# a comment\n\n", "text")]
    [InlineData("-", "", "conllu")]
    public void WhatMayBeABrokenTreebankIsNotTakenForText(string name, string head, string format) =>
        Assert.Equal(format, CorpusFormats.Detect(Encoding.UTF8.GetBytes(head), name).Name);

    [Fact]
    public void AReaderOfTreebanksRefusesText() => Assert.StartsWith(
        "a:1: this looks like raw text",
        Assert.Throws<InputException>(
            () => CorpusFormats.OpenTreebank(new MemoryStream([.. "It rains."u8]), "a", Annotation.Tree)).Message,
        StringComparison.Ordinal);

    private static int Characters(byte[] bytes, long end) => bytes.Take((int)end).Count(b => b is < 0x80 or >= 0xC0);

    private static List<Block> Read(byte[] bytes, string format, int size = int.MaxValue)
    {
        var blocks = new List<Block>();
        for (long start = 0, lines = 0; start < bytes.Length; start += size)
        {
            long characters = Utf8Text.CountCharacters(bytes.AsSpan(0, (int)start));
            using var reader = new BlockReader(
                new MemoryStream(bytes) { Position = start }, "test", CorpusFormats.Parse(format), start, start + size,
                characters);
            while (reader.Read(out TextBlock block))
            {
                string text = Encoding.UTF8.GetString(block.Bytes.Span);
                blocks.Add(new Block(text, block.Offset, block.Character, lines + block.Line, block.Continues));
            }

            lines += reader.Lines;
        }

        return blocks;
    }

    private sealed record Block(string Text, long Offset, long Character, long Line, bool Continues);
}
