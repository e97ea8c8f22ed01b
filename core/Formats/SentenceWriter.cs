using System.Buffers;

namespace Espalier.Formats;

/// <summary>
/// Writes a sentence in its own format. An unchanged sentence of a valid file comes out byte for byte.
/// </summary>
internal static class SentenceWriter
{
    public static void Write(Sentence sentence, IBufferWriter<byte> output)
    {
        sentence = Recoder.WithOriginalBytes(sentence);
        output.Write(sentence.Comments);
        sentence.Format.WriteRows(sentence, output);
        output.Write("\n"u8);
    }
}
