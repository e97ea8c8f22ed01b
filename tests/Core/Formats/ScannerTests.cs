using System.Buffers;
using System.Text;
using Espalier.Formats;
using Espalier.Formats.Treebanks;
using Espalier.Tests.Robustness;

namespace Espalier.Tests.Formats;

/// <summary>The reference is the reader on a stream that trickles, whose buffer never holds a whole sentence.</summary>
public sealed class ScannerTests
{
    [Fact]
    public void AUsualSentenceIsTakenWhole()
    {
        var scanner = new SentenceScanner();
        Assert.True(scanner.Scan(Inline.Bytes("conllu")));
        Assert.Equal((2, 7), (scanner.CommentLines, scanner.Rows));
    }

    [Fact]
    public void DamagedInputGivesTheSameSentencesAndFaultsAsLineByLine()
    {
        byte[] whole = Encoding.UTF8.GetBytes(Inline.ConllU + Inline.ConllU);
        byte[] awkward = [.. "\t\n\r\0\v #01_"u8];
        var random = new Random(1);
        for (int round = 0; round < 2000; round++)
        {
            byte[] bytes = round % 4 == 0 ? random.Mutate(whole) : [.. whole];
            if (round % 4 > 0)
            {
                bytes[random.Next(bytes.Length)] = random.Pick(awkward);
            }

            OnError onError = random.Pick(Enum.GetValues<OnError>());
            int end = 1 + random.Next(2 * whole.Length);
            Assert.Equal(Account(new Trickle(bytes), end, onError), Account(new MemoryStream(bytes), end, onError));
        }
    }

    private static List<string> Account(Stream stream, long end, OnError onError)
    {
        var account = new List<string>();
        using var reader = SentenceReader.OpenRange(stream, "in", ConllUFormat.Instance, Annotation.Given, 0, end);
        reader.OnError = onError;
        reader.Report = found => account.Add($"{found.Line} {found.Cause} {Convert.ToHexString(found.Text)}");
        try
        {
            for (var sentence = new Sentence(); reader.Read(sentence);)
            {
                var written = new ArrayBufferWriter<byte>();
                SentenceWriter.Write(sentence, written);
                account.Add(Encoding.Latin1.GetString(written.WrittenSpan));
                account.Add($"{sentence.Line} {sentence.WordCount} {reader.Lines} {reader.Position}");
                if (onError != OnError.Stop)
                {
                    reader.Reject(sentence, new SentenceException(sentence, 0, "unwanted"));
                }
            }
        }
        catch (InputException fault)
        {
            account.Add(fault.Message);
        }

        return account;
    }

    private sealed class Trickle(byte[] bytes) : MemoryStream(bytes)
    {
        public override int Read(byte[] buffer, int offset, int count) => base.Read(buffer, offset, Math.Min(count, 7));
    }
}
