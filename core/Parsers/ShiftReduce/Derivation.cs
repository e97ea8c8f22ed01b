using System.Runtime.CompilerServices;
using Espalier.Features;

namespace Espalier.Parsers.ShiftReduce;

/// <summary>One stack, moved forward a transition at a time, and the arcs that it has built.</summary>
internal sealed class Derivation
{
    /// <summary>For each tree on the stack, the last kernel that had it on top.</summary>
    private Kernel[] _stack = [];
    private int[] _heads = [];
    private int _top;
    private int _length;

    public ref readonly Kernel Kernel => ref _stack[_top];

    /// <summary>-1 for a word that has no head yet.</summary>
    public ReadOnlySpan<int> Heads => _heads.AsSpan(0, _length);

    public void Begin(WordAtoms words)
    {
        (_top, _length) = (0, words.Count + 1);
        Buffers.Take(ref _stack, _length)[0] = Kernel.Initial(words.None);
        Buffers.Take(ref _heads, _length).Fill(-1);
    }

    [MethodImpl(Hot.Path)]
    public void Apply(Transition transition, WordAtoms words)
    {
        ref readonly Kernel kernel = ref _stack[_top];
        if (transition == Transition.Shift)
        {
            _stack[++_top] = kernel.Shift(words.None);
            return;
        }

        (int left, int right) = (kernel.Second.Head, kernel.Top.Head);
        (int head, int dependent) = transition == Transition.LeftArc ? (right, left) : (left, right);
        _heads[dependent] = head;
        _top--;
        _stack[_top] = kernel.Reduce(transition, _stack[_top], words);
    }

    public void Replay(ReadOnlySpan<Transition> transitions, WordAtoms words)
    {
        Begin(words);
        foreach (Transition transition in transitions)
        {
            Apply(transition, words);
        }
    }
}
