using System.Runtime.CompilerServices;
using System.Text.Unicode;
using Espalier.Unicode;

namespace Espalier.Formats.Treebanks;

internal sealed partial class SentenceReader
{
    /// <summary>
    /// If set, a plain ten-column sentence whose bytes it refuses is counted and passed over without being parsed. A
    /// fault in such a sentence's heads is then not noticed, so a reader that is to report all faults skips nothing.
    /// </summary>
    public Func<ReadOnlySpan<byte>, bool>? IsWanted { get; set; }

    public long SkippedSentences { get; private set; }

    public long SkippedWords { get; private set; }

    /// <summary>Leaves the reader before the next sentence that is wanted or is not plain.</summary>
    [MethodImpl(Hot.Path)]
    private void SkipUnwanted()
    {
        while (IsWanted is not null && !_finished && OnError == OnError.Stop && Format is ConllFormat)
        {
            Skimmed skimmed = SentenceSkimmer.Skim(_lines.Buffered, out int length, out int lines, out int words);

            // Which sentences are skipped must not depend on where a read of the stream happened to end.
            if (skimmed == Skimmed.Incomplete && _lines.TryBufferMore())
            {
                continue;
            }

            ReadOnlySpan<byte> text = _lines.Buffered[..length];
            if (skimmed != Skimmed.Plain || IsWanted(text) || !KeepsItsSpelling(text))
            {
                return;
            }

            _finished = Position + length - 1 > _end;
            _lines.Skip(lines, length);
            SkippedSentences++;
            SkippedWords += words;
        }
    }

    /// <summary>Whether the <see cref="Recoder"/> would leave these bytes as they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool KeepsItsSpelling(ReadOnlySpan<byte> text) =>
        !text.ContainsAnyExceptInRange((byte)1, (byte)0x7F)
        || ((_isUnicode || CodePage is null) && !text.Contains((byte)0) && Utf8.IsValid(text)
            && Nfc.IsSurelyComposed(text));
}
