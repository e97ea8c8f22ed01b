using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;

namespace Espalier.Unicode;

/// <summary>Questions about UTF-8 that may be invalid, or cut inside a character at either end.</summary>
internal static class Utf8Text
{
    public static bool IsContinuation(byte value) => (value & 0xC0) == 0x80;

    /// <summary>Whether a character that is neither white space nor a byte-order mark starts at the index.</summary>
    public static bool IsContent(ReadOnlySpan<byte> text, int index)
    {
        Rune.DecodeFromUtf8(text[index..], out Rune rune, out _);
        return !IsContinuation(text[index]) && !Graphemes.IsSpace(rune) && rune.Value != 0xFEFF;
    }

    /// <summary>The index of the first content, or the length if there is none.</summary>
    public static int SkipSpace(ReadOnlySpan<byte> text)
    {
        int index = 0;
        while (index < text.Length && !IsContent(text, index))
        {
            index++;
        }

        return index;
    }

    public static bool EndsInSpace(ReadOnlySpan<byte> text) =>
        Rune.DecodeLastFromUtf8(text, out Rune rune, out _) == OperationStatus.Done && Graphemes.IsSpace(rune);

    /// <summary>The number of characters that start in the text.</summary>
    public static int CountCharacters(ReadOnlySpan<byte> text)
    {
        ReadOnlySpan<ulong> words = MemoryMarshal.Cast<byte, ulong>(text);
        int continuations = 0;
        foreach (ulong word in words)
        {
            continuations += BitOperations.PopCount(word & ~(word << 1) & 0x8080808080808080);
        }

        foreach (byte value in text[(sizeof(ulong) * words.Length)..])
        {
            continuations += IsContinuation(value) ? 1 : 0;
        }

        return text.Length - continuations;
    }

    /// <summary>The length of the longest valid beginning.</summary>
    public static int ValidLength(ReadOnlySpan<byte> text)
    {
        int index = 0;
        while (Rune.DecodeFromUtf8(text[index..], out _, out int length) == OperationStatus.Done)
        {
            index += length;
        }

        return index;
    }
}
