using System.Buffers;
using System.Text;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Unicode;

namespace Espalier.Tests.Formats;

public class RecoderTests
{
    [Theory]
    [InlineData("windows-1252", null, "Ibañez")]
    [InlineData("latin2", "latin2", "PÓŁ")]
    [InlineData("cp1251", "cp1251", "слово")]
    [InlineData("shift_jis", "shift_jis", "表示")]
    [InlineData("gbk", "gbk", "小")]
    [InlineData("utf-8", "latin2", "słowo")]
    [InlineData("utf-8", "shift_jis", "表示")]
    public void ACodePageReadsAsItsTwinAndKeepsItsBytes(string saved, string? named, string form)
    {
        byte[] bytes = CodePage.Find(saved)!.Encoding.GetBytes(Text(form));
        Sentence sentence = Read(bytes, named);
        Assert.Equal(Encoding.UTF8.GetBytes(form), sentence.Word(1, Column.Form).ToArray());
        Assert.Equal(named is null, sentence.IsGuessed);
        Assert.Equal(bytes, Written(sentence));
    }

    [Fact]
    public void APredictedCellIsWrittenInTheCodePageOrRefused()
    {
        Sentence sentence = Read(Encoding.ASCII.GetBytes(Text("a")), "latin2");
        sentence.SetWord(1, Column.Lemma, "ł"u8);
        Assert.Equal(Encoding.Latin1.GetBytes(Text("a", "\u00B3")), Written(sentence));
        sentence.SetWord(1, Column.Lemma, "я"u8);
        Assert.Throws<SentenceException>(() => Written(sentence));
    }

    [Theory]
    [InlineData("cafe\u0301", "caf\u00E9")]
    [InlineData("\u1112\u1161\u11AB", "\uD55C")]
    [InlineData("\u0438\u0306", "\u0439")]
    [InlineData("\u037E", ";")]
    public void AccentsAreComposedButWrittenAsTheyCame(string form, string composed)
    {
        Sentence sentence = Read(Encoding.UTF8.GetBytes(Text(form)), null);
        Assert.Equal(Encoding.UTF8.GetBytes(composed), sentence.Word(1, Column.Form).ToArray());
        sentence.RemoveComment("# absent"u8);
        Assert.Equal(Encoding.UTF8.GetBytes(Text(form)), Written(sentence));
    }

    [Fact]
    public void TheQuickCheckPassesOnlyWhatNormalisationKeeps()
    {
        const string Hard = "a\u1EA1\u0301\u0323\u0334\u0438\u05B0\u05BC\u093C\u0928\u094D\u1100\u1161\uAC00\u11A8";
        var random = new Random(1);
        string[] sure = [.. Enumerable.Range(0x80, 0xD000).Select(point => ((char)point).ToString())
            .Concat(Enumerable.Range(0, 20_000).Select(_ => new string(random.GetItems(Hard.AsSpan(), 3))))
            .Where(text => Nfc.IsSurelyComposed(Encoding.UTF8.GetBytes(text)))];
        Assert.True(sure.Length > 50_000);
        Assert.DoesNotContain(sure, text => Nfc.Normalise(text) != text);
    }

    [Theory]
    [InlineData("caf\u00E9", "utf-8", "test:2: the byte 0xE9 is not valid UTF-8")]
    [InlineData("\u00C3\u00A9\u00C3\u00A9\u00C3", null, "test:2: the byte 0xC3 is not valid UTF-8")]
    [InlineData("\u0081", "shift_jis", "test:2: '\uFFFD' is not shift_jis")]
    public void BadBytesAreRefusedByLine(string latin1, string? named, string message) => Assert.StartsWith(
        message,
        Assert.Throws<InputException>(() => Read(Encoding.Latin1.GetBytes(Text(latin1)), named)).Message,
        StringComparison.Ordinal);

    private static string Text(string form, string lemma = "_") =>
        $"# text = {form}\n1\t{form}\t{lemma}\tX\t_\t_\t0\troot\t_\t_\n\n";

    private static Sentence Read(byte[] bytes, string? named)
    {
        using var reader = CorpusFormats.OpenTreebank(new MemoryStream(bytes), "test", Annotation.Tree);
        reader.CodePage = CodePage.Find(named);
        var sentence = new Sentence();
        Assert.True(reader.Read(sentence));
        return sentence;
    }

    private static byte[] Written(Sentence sentence)
    {
        var output = new ArrayBufferWriter<byte>();
        SentenceWriter.Write(sentence, output);
        return output.WrittenSpan.ToArray();
    }
}
