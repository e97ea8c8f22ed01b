using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Espalier.Grammar.Chart;

internal enum ChartOutcome
{
    Derived,
    NoDerivation,
    OverBudget,
}

/// <summary>The items of an A* search, numbered as they are met, with the queue of those that are unfinished.</summary>
/// <typeparam name="TSignature">What makes two items the same.</typeparam>
internal sealed class Agenda<TSignature>
    where TSignature : struct, IEquatable<TSignature>
{
    /// <summary>Pairs of items that do not fit cost time too: this many count as one item of the budget.</summary>
    private const int PairsPerItem = 32;

    private readonly Dictionary<TSignature, int> _numbers = [];
    private readonly PriorityQueue<int, AgendaPriority> _queue = new();
    private ChartItem[] _items = [];

    /// <summary>What is left of the budget, in pairs.</summary>
    private long _allowance;

    /// <summary>Why no goal was found, once <see cref="TryFinishNext"/> has failed.</summary>
    public ChartOutcome Failure => _allowance < 0 ? ChartOutcome.OverBudget : ChartOutcome.NoDerivation;

    public ref ChartItem this[int number] => ref _items[number];

    /// <param name="budget">The most items to propose.</param>
    public void Reset(int budget)
    {
        _numbers.Clear();
        _queue.Clear();
        _allowance = (long)budget * PairsPerItem;
    }

    /// <summary>Pays for looking at one pair of items, and says whether the budget allows it.</summary>
    public bool TrySpendPair() => --_allowance >= 0;

    /// <summary>The caller must set the mask and the outside estimate of a new item.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int NumberOf(TSignature signature, out bool isNew)
    {
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(_numbers, signature, out bool known);
        isNew = !known;
        if (isNew)
        {
            number = _numbers.Count - 1;
            Buffers.Extend(ref _items, number + 1);
            _items[number] = new ChartItem { Signature = signature, Cost = long.MaxValue };
        }

        return number;
    }

    /// <summary>Gives an item this derivation, if it is the cheapest so far.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Offer(int number, long cost, int firstChild, int secondChild)
    {
        ref ChartItem item = ref _items[number];
        if (cost < item.Cost)
        {
            _allowance -= PairsPerItem;
            (item.Cost, item.FirstChild, item.SecondChild) = (cost, firstChild, secondChild);
            if (item.Outside != ArcCosts.Impossible)
            {
                _queue.Enqueue(number, new(cost + item.Outside, number));
            }
        }
    }

    /// <summary>Takes the item of the least cost with its outside estimate, the earlier one in a tie.</summary>
    [MethodImpl(Hot.Path)]
    public bool TryFinishNext(out int number)
    {
        number = 0;
        while (_allowance >= 0 && _queue.TryDequeue(out number, out _))
        {
            // An item is queued again whenever its cost falls.
            if (!_items[number].IsFinished)
            {
                _items[number].IsFinished = true;
                return true;
            }
        }

        return false;
    }

    public struct ChartItem
    {
        public TSignature Signature;

        /// <summary>Its <see cref="Cover.Mask"/>.</summary>
        public ulong Mask;
        public long Cost;

        /// <summary>A lower bound on the cost of the rest of a derivation.</summary>
        public long Outside;
        public int FirstChild;
        public int SecondChild;

        /// <summary>The finished item before this one, in a list that the chart keeps.</summary>
        public int Earlier;
        public bool IsFinished;
    }
}
