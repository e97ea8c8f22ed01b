using System.Runtime.CompilerServices;
using Espalier.Features;

namespace Espalier.Parsers.ShiftReduce;

/// <summary>The arc-standard transitions (Nivre 2004). Of two with the same score, the earlier wins.</summary>
internal enum Transition : byte
{
    Shift,

    /// <summary>The top of the stack takes the tree below it as a left dependent.</summary>
    LeftArc,

    /// <summary>The top of the stack becomes a right dependent of the tree below it.</summary>
    RightArc,
}

/// <summary>What features see of a head's dependents on one side.</summary>
/// <param name="Outer">The outermost one, or <see cref="WordAtoms.None"/>.</param>
/// <param name="Inner">The one next to it.</param>
/// <param name="Classes">A bit for each class of tag among them all.</param>
internal readonly record struct Dependents(int Outer, int Inner, int Classes)
{
    public Dependents With(int word, WordAtoms words) => new(word, Outer, Classes | (1 << words.Facts[word].Class));
}

/// <summary>What features see of a tree on the stack. <paramref name="Start"/> is its first word.</summary>
internal readonly record struct Subtree(int Head, int Start, Dependents Left, Dependents Right)
{
    public static Subtree Leaf(int word, int none) => new(word, word, new(none, none, 0), new(none, none, 0));
}

/// <summary>
/// All that a transition's score and legality depend on (Huang and Sagae 2010): the top two trees of the stack, the
/// head of the third, and the next word of the queue. The root starts on the stack.
/// </summary>
internal readonly record struct Kernel(Subtree Top, Subtree Second, int Third, int Next)
{
    public static Kernel Initial(int none) => new(Subtree.Leaf(0, none), Subtree.Leaf(none, none), none, 1);

    /// <summary>
    /// A head takes its left dependents before its right ones, so each tree has exactly one derivation, of 2n steps.
    /// Until the last of them some transition is always allowed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Allows(Transition transition, int none, bool singleRoot) => transition switch
    {
        Transition.Shift => Next != none,
        Transition.LeftArc => Top.Head != 0 && Second.Head != 0 && Top.Right.Outer == none,
        _ => Top.Head != 0 && (Second.Head != 0 || Next == none || !singleRoot),
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Kernel Shift(int none) => new(Subtree.Leaf(Next, none), Top, Second.Head, Next + 1);

    /// <param name="arc">Which way the top two trees are joined.</param>
    /// <param name="predecessor">The kernel from which the first word of <see cref="Top"/> was shifted.</param>
    /// <param name="words">The sentence.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Kernel Reduce(Transition arc, in Kernel predecessor, WordAtoms words) => new(
        arc == Transition.LeftArc
            ? Top with { Start = Second.Start, Left = Top.Left.With(Second.Head, words) }
            : Second with { Right = Second.Right.With(Top.Head, words) },
        predecessor.Second,
        predecessor.Third,
        Next);
}
