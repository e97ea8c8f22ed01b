using System.Numerics;
using System.Runtime.CompilerServices;

namespace Espalier.Text;

/// <summary>
/// Positive numbers by hash, in one array with linear probing. A look-up usually reads one cache line, where a
/// <see cref="Dictionary{TKey, TValue}"/> reads two or more. Once it is filled, threads share it.
/// </summary>
/// <param name="capacity">The most keys that will be set.</param>
internal sealed class KeyTable(int capacity)
{
    private readonly Slot[] _slots = new Slot[BitOperations.RoundUpToPowerOf2((uint)(2 * capacity) + 2)];

    /// <summary>0 for a key that was never set.</summary>
    public int this[uint key]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => SlotOf(key).Value;
        set => SlotOf(key) = new Slot(key, value);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Slot SlotOf(uint key)
    {
        Slot[] slots = _slots;
        int place = (int)((ulong)(key * 0x9E3779B1) * (uint)slots.Length >> 32);
        while (slots[place].Key != key && slots[place].Value != 0)
        {
            place = (place + 1) & (slots.Length - 1);
        }

        return ref slots[place];
    }

    private readonly record struct Slot(uint Key, int Value);
}
