using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Espalier.Parsers.Greedy;

/// <summary>
/// What features see of a word and of the dependents that it has so far: three vectors of hashes. Stored templates
/// name the fields, so their meaning and their order stay for good.
/// </summary>
[StructLayout(LayoutKind.Sequential, Size = Width * sizeof(uint))]
internal struct Node
{
    /// <summary>Whole vectors: the lanes after the last field stay zero.</summary>
    public const int Width = 24;

    /// <summary>The first eight are the word's first eight atoms. The fields below follow in order.</summary>
    public const string Names = "form lemma suffix shape pos tag feats m1 "
        + "before after opening end first lefts rights left right verb ahead chunk class superclass";

    public Vector256<uint> Atoms;

    /// <summary>The coarse tags of the neighbours in the sentence.</summary>
    public uint Before, After;

    /// <summary>The forms at the two ends of the word's subtree, or 0 for the word's own.</summary>
    public uint Opening, End;

    /// <summary>The form of the latest left dependent that is not punctuation.</summary>
    public uint First;

    /// <summary>The labels on each side, as sets of numbers modulo 32.</summary>
    public uint Lefts, Rights;

    /// <summary>The label of the latest dependent on each side, counted from 1.</summary>
    public uint Left, Right;

    /// <summary>The fine tag of the next verb, and whether punctuation comes first.</summary>
    public uint Verb;

    /// <summary>The set of the classes of tag from the next word up to a verb or punctuation.</summary>
    public uint Ahead;

    /// <summary>The fine tag of the first word after the run of words that have this one's coarse tag.</summary>
    public uint Chunk;

    /// <summary>The atoms of the same names.</summary>
    public uint Class, Superclass;
}
