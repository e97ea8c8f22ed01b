using Espalier.Formats;
using Espalier.Learning;
using Espalier.Learning.Vectors;

namespace Espalier.Features;

/// <summary>Turns a word's tags and morphology into atoms, as <see cref="TagSetBuilder"/> laid down.</summary>
internal sealed class TagSet
{
    public const string AttributesKey = "attributes";
    public const string FineTagKey = "fine-tag";
    public const string CoarseTagsKey = "coarse-tags";
    public const string VerbKey = "verb-tag";
    public const string Xpos = "xpos";

    /// <summary>The commonest coarse tags have a class each, and the rest share the last.</summary>
    public const int Classes = 16;
    public const int Attributes = 8;
    public const int AgreeingAttributes = 4;

    /// <summary>The atoms that <see cref="Read"/> fills, from <see cref="Atom.Pos"/> on.</summary>
    public const int AtomCount = Atom.M8 - Atom.Pos + 1;

    private readonly Dictionary<uint, (int Attribute, int Number)> _values = [];
    private readonly Dictionary<uint, int> _classes = [];
    private readonly bool _refinesByXpos;
    private readonly int[] _refining;

    public TagSet(ComponentSpec spec)
    {
        foreach ((int attribute, string values) in spec.List(AttributesKey).Take(Attributes).Index())
        {
            foreach ((int number, string value) in values.Split('|').Index())
            {
                _values[Hash(value)] = (attribute, (number % 255) + 1);
            }
        }

        foreach ((int rank, string tag) in spec.List(CoarseTagsKey).Index())
        {
            _classes[Hash(tag)] = Math.Min(rank, Classes - 1);
        }

        string[] fine = spec.List(FineTagKey);
        _refinesByXpos = fine.Contains(Xpos);
        _refining = [.. Enumerable.Range(0, Attributes).Where(attribute => fine.Contains(AttributeName(attribute)))];
        WordClasses = WordResources.ClassesOf(spec);
        VerbClass = _classes.GetValueOrDefault(Hash(spec.Text(VerbKey)));
    }

    public int VerbClass { get; }

    /// <summary>The classes of forms, which supplement the tags, if the model has any.</summary>
    public WordClasses? WordClasses { get; }

    public static string AttributeName(int attribute) => $"m{attribute + 1}";

    /// <summary>UPOS; without it, the first two bytes of XPOS, where most tag sets put the word class.</summary>
    public static ReadOnlySpan<byte> CoarseTag(Sentence sentence, int word)
    {
        ReadOnlySpan<byte> universal = sentence.Word(word, Column.Upos);
        ReadOnlySpan<byte> own = sentence.Word(word, Column.Xpos);
        return universal is [(byte)'_'] ? own[..Math.Min(own.Length, 2)] : universal;
    }

    /// <summary>
    /// Fills the atoms. Returns the class of the coarse tag, and a byte for each agreeing attribute: the number of
    /// its value, or 0.
    /// </summary>
    public (int Class, uint Agreement) Read(Sentence sentence, int word, Span<uint> atoms)
    {
        Span<uint> attributes = atoms.Slice(Atom.M1 - Atom.Pos, Attributes);
        attributes.Clear();
        ReadOnlySpan<byte> features = sentence.Word(word, Column.Feats);
        uint pos = Spelling.Hash(CoarseTag(sentence, word));
        uint xpos = Spelling.Hash(sentence.Word(word, Column.Xpos));
        (uint agreement, uint all) = (0, 0);
        foreach (Range range in features.Split((byte)'|'))
        {
            uint value = Spelling.Hash(features[range]);
            all += value;
            if (_values.TryGetValue(value, out (int Attribute, int Number) known) && attributes[known.Attribute] == 0)
            {
                attributes[known.Attribute] = value;
                agreement |= known.Attribute < AgreeingAttributes ? (uint)known.Number << (8 * known.Attribute) : 0;
            }
        }

        uint fine = WordAtoms.Combine(pos, _refinesByXpos ? xpos : 0);
        foreach (int attribute in _refining)
        {
            fine = WordAtoms.Combine(fine, attributes[attribute]);
        }

        atoms[0] = pos;
        atoms[Atom.Tag - Atom.Pos] = fine;
        atoms[Atom.Feats - Atom.Pos] = WordAtoms.Combine(WordAtoms.Combine(pos, xpos), all);
        return (_classes.GetValueOrDefault(pos, Classes - 1), agreement);
    }

    private static uint Hash(string text) => Spelling.Hash(Symbols.Encode(text));
}
