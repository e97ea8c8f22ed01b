using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Espalier.Formats;

/// <summary>
/// Keeps a value for each recent word form, so that work which does not depend on the context is done once. Forms are
/// compared byte for byte. Each thread has its own cache.
/// </summary>
/// <remarks>
/// Entries are appended in the order in which forms first occur, so the common ones lie together. A full cache is
/// emptied, since the forms that matter come back within a few sentences. It starts small, and each of the first times
/// that it is emptied it grows, up to <see cref="MostEntries"/>.
/// </remarks>
internal sealed unsafe class FormCache<T>
    where T : unmanaged
{
    public const int MostEntries = 1 << 16;

    /// <summary>A key is one vector, whose last byte is the length. A longer form is never found again.</summary>
    public const int LongestForm = 31;

    private const int LeastEntries = 1 << 10;
    private const int Growth = 8;

    /// <summary>A slot has its entry's number plus one in these bits, and part of the hash in the others.</summary>
    private const uint NumberMask = (1 << 20) - 1;

    private Entry[] _entries = [];
    private uint[] _slots = [];
    private int _count;

    /// <summary>Makes room for so many calls of <see cref="Find"/>. Returns true if that emptied the cache.</summary>
    public bool Reserve(int words)
    {
        if (_count + words <= _entries.Length)
        {
            return false;
        }

        int length = Math.Max(Math.Clamp(Growth * _entries.Length, LeastEntries, MostEntries), words);
        if (length > _entries.Length)
        {
            _entries = GC.AllocateUninitializedArray<Entry>(length);
            _slots = new uint[2 * BitOperations.RoundUpToPowerOf2((uint)length)];
        }
        else
        {
            Array.Clear(_slots);
        }

        _count = 0;
        return true;
    }

    /// <summary>Starts to load a form's slot. If all words are requested first, their cache misses overlap.</summary>
    /// <param name="sentence">Holds the form.</param>
    /// <param name="form">The form's cell.</param>
    /// <param name="variant">Whatever else the value depends on.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public FormKey Request(Sentence sentence, Slice form, ulong variant)
    {
        var length = Vector256.Create((byte)Math.Min(form.Length, LongestForm + 1));
        Vector256<byte> bytes = Vector256.Create(sentence.WithSlack(form))
            & Vector256.LessThan(Vector256<byte>.Indices, length);
        Vector256<ulong> key = (bytes | (length & Vector256.Create(0, 0, 0, 0xFFul << 56).AsByte())).AsUInt64();
        ulong hash = ((key[0] + variant) * 0x9E3779B97F4A7C15) + (key[1] * 0xC2B2AE3D27D4EB4F)
            + ((key[2] + ulong.RotateLeft(key[3], 29)) * 0x94D049BB133111EB);
        uint mixed = (uint)(((hash ^ (hash >> 32)) * 0xBF58476D1CE4E5B9) >> 32);
        Prefetch.Line(ref _slots[(int)mixed & (_slots.Length - 1)]);
        return new FormKey(key, variant, mixed, IsKept: form.Length <= LongestForm);
    }

    /// <summary>Once their slots have been requested, starts to load the entries that these probably name.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RequestEntries(ReadOnlySpan<FormKey> keys)
    {
        byte* entries = (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(_entries));
        foreach (ref readonly FormKey key in keys)
        {
            // For an empty slot this lies before the first entry, which a prefetch may.
            uint slot = _slots[(int)key.Hash & (_slots.Length - 1)];
            byte* entry = entries + (((int)(slot & NumberMask) - 1) * (long)sizeof(Entry));
            Prefetch.Line(entry);
            Prefetch.Line(entry + sizeof(Entry) - 1);
        }
    }

    /// <summary>The value for a key, which stays in place until the cache is emptied.</summary>
    /// <param name="key">From <see cref="Request"/>.</param>
    /// <param name="isNew">Whether the caller must fill in the value, which is then all zeros.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T Find(in FormKey key, out bool isNew)
    {
        uint mixed = key.Hash;
        (uint[] slots, Entry[] entries) = (_slots, _entries);
        if (key.IsKept)
        {
            int place = (int)mixed & (slots.Length - 1);
            for (uint slot; (slot = slots[place]) != 0; place = (place + 1) & (slots.Length - 1))
            {
                if ((slot ^ mixed) <= NumberMask)
                {
                    ref Entry found = ref entries[(slot & NumberMask) - 1];
                    if (found.Key == key.Bytes && found.Variant == key.Variant)
                    {
                        isNew = false;
                        return ref found.Value;
                    }
                }
            }

            slots[place] = (mixed & ~NumberMask) | (uint)(_count + 1);
        }

        ref Entry added = ref entries[_count++];
        (added.Key, added.Variant, added.Value) = (key.Bytes, key.Variant, default);
        isNew = true;
        return ref added.Value;
    }

    [StructLayout(LayoutKind.Sequential, Pack = 8)]
    private struct Entry
    {
        public Vector256<ulong> Key;
        public ulong Variant;
        public T Value;
    }
}

/// <summary>What a <see cref="FormCache{T}"/> looks up.</summary>
/// <param name="Bytes">The form, filled up with zeros, and its length.</param>
/// <param name="Variant">Whatever else the value depends on.</param>
/// <param name="Hash">Of both.</param>
/// <param name="IsKept">False for a form that is too long for the key.</param>
internal readonly record struct FormKey(Vector256<ulong> Bytes, ulong Variant, uint Hash, bool IsKept);
