namespace Espalier.Features;

/// <summary>
/// What a template can ask of a word. Stored templates name these, so a name keeps its meaning for good.
/// </summary>
internal enum Atom
{
    /// <summary>The form in lower case, with every digit as 0.</summary>
    Form,

    /// <summary>The lemma; where there is none, the first five characters of the form.</summary>
    Lemma,

    /// <summary>The last three characters of the form.</summary>
    Suffix,

    /// <summary>Which kinds of character the form has, and whether it starts with a capital.</summary>
    Shape,

    /// <summary>The coarse tag.</summary>
    Pos,

    /// <summary>
    /// The coarse tag refined as far as the training data can support: see <see cref="TagSetBuilder"/>.
    /// </summary>
    Tag,

    /// <summary>Both tags and all morphology.</summary>
    Feats,

    /// <summary>The value of one morphological attribute each, the commonest first.</summary>
    M1,
    M2,
    M3,
    M4,
    M5,
    M6,
    M7,
    M8,

    /// <summary>The form's class among the words of raw text, if the model has such classes.</summary>
    Class,

    /// <summary>A coarser class: see <see cref="WordResources.SuperclassBits"/>.</summary>
    Superclass,

    /// <summary>
    /// The form of the outermost left dependent that is not punctuation, often a preposition or a conjunction. This
    /// atom and those below describe a provisional analysis: see <see cref="WordAtoms.Describe"/>.
    /// </summary>
    First,
    FirstPos,

    /// <summary>The form of the left dependent next to <see cref="First"/>.</summary>
    Second,

    /// <summary>The form of the outermost right dependent that is not punctuation.</summary>
    Last,
    LastPos,

    /// <summary>The set of coarse tags among the left dependents.</summary>
    Lefts,

    /// <summary>The set of coarse tags among the right dependents.</summary>
    Rights,

    /// <summary>The head's coarse tag and side.</summary>
    Up,

    /// <summary>The word's label in a finished tree. Only graph parsers fill this atom and those below.</summary>
    Relation,

    /// <summary>The labels of the word's dependents, in any order.</summary>
    Below,

    /// <summary>The label of the first dependent.</summary>
    Leading,

    /// <summary>The labels of the nearest siblings on either side.</summary>
    Siblings,
}
