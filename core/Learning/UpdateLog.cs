using System.Numerics;
using System.Runtime.CompilerServices;

namespace Espalier.Learning;

/// <summary>A sum for each weight, which is added to at random and read once, in order.</summary>
/// <remarks>
/// An array of sums would be four times the size of the weights, and would push them out of the cache that the threads
/// share. So a term is appended to the log of its block of weights, and a block is added up in a small scratch array.
/// A full log is replaced by its sums, which bounds it at two entries a weight however long the pass is.
/// </remarks>
internal sealed class UpdateLog
{
    /// <summary>An entry has a weight's place in its block in these low bits, and a signed term above them.</summary>
    private const int BlockBits = 14;
    private const int BlockLength = 1 << BlockBits;
    private const int LeastCapacity = BlockLength / 4;

    private readonly Block[] _blocks;
    private readonly long[] _sums = new long[BlockLength];
    private readonly ulong[] _touched = new ulong[BlockLength / 64];

    public UpdateLog(int weightCount)
    {
        _blocks = new Block[(weightCount + BlockLength - 1) / BlockLength];
        Array.Fill(_blocks, new Block { Entries = [] });
    }

    public int Blocks => _blocks.Length;

    /// <summary>Terms and their sums must fit in 50 bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int index, long term)
    {
        ref Block block = ref _blocks[index >> BlockBits];
        if (block.Count == block.Entries.Length)
        {
            MakeRoom(ref block);
        }

        block.Entries[block.Count++] = (term << BlockBits) + (index & (BlockLength - 1));
    }

    /// <summary>
    /// Empties a block, and gives an entry for each weight that had a term, by rising index. They are for
    /// <see cref="Read"/>, and valid until the next <see cref="Add"/>.
    /// </summary>
    public ReadOnlySpan<long> Take(int block)
    {
        ref Block taken = ref _blocks[block];
        Condense(ref taken);
        ReadOnlySpan<long> entries = taken.Entries.AsSpan(0, taken.Count);
        taken.Count = 0;
        return entries;
    }

    public static (int Index, long Sum) Read(int block, long entry) =>
        ((block << BlockBits) + (int)(entry & (BlockLength - 1)), entry >> BlockBits);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void MakeRoom(ref Block block)
    {
        Condense(ref block);
        if (block.Count * 2 >= block.Entries.Length && block.Entries.Length < 2 * BlockLength)
        {
            Array.Resize(ref block.Entries, Math.Max(LeastCapacity, 2 * block.Entries.Length));
        }
    }

    [MethodImpl(Hot.Path)]
    private void Condense(ref Block block)
    {
        (long[] entries, long[] sums, ulong[] touched) = (block.Entries, _sums, _touched);
        foreach (long entry in entries.AsSpan(0, block.Count))
        {
            int place = (int)(entry & (BlockLength - 1));
            sums[place] += entry >> BlockBits;
            touched[place >> 6] |= 1UL << place;
        }

        int count = 0;
        for (int word = 0; word < touched.Length; word++)
        {
            for (ulong bits = touched[word]; bits != 0; bits &= bits - 1)
            {
                int place = (word << 6) + BitOperations.TrailingZeroCount(bits);
                entries[count++] = (sums[place] << BlockBits) + place;
                sums[place] = 0;
            }

            touched[word] = 0;
        }

        block.Count = count;
    }

    private struct Block
    {
        public long[] Entries;
        public int Count;
    }
}
