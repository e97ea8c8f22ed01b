using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Text;
using Espalier.Learning;

namespace Espalier.Features;

/// <summary>Feature templates, compiled to be hashed eight at a time. Immutable, and shared by threads.</summary>
/// <remarks>
/// A template is a list of terms and at most one context, such as <c>h.pos d-1.pos d.form distance</c>. A term names a
/// role, a step to the side if any, and an <see cref="Atom"/>. The hash is linear, the sum of each atom times its own
/// odd multiplier, so each word's share in each role is computed once a sentence and a feature costs one addition a
/// role. A context is a number that depends on several words. It is added to the finished index: templates that
/// differ only in a small context then read the same cache line.
/// </remarks>
internal sealed class TemplateSet
{
    public const int Lanes = 8;

    private readonly Term[][] _terms;

    /// <param name="spec">Holds the templates.</param>
    /// <param name="name">Their key in the spec.</param>
    /// <param name="roles">The names of the words that a feature joins, separated by spaces.</param>
    /// <param name="contexts">The names of the context's lanes from 1 on. Lane 0 is for templates with none.</param>
    /// <param name="region">Where their weights lie.</param>
    /// <exception cref="InvalidDataException">A template is malformed, which means a damaged model.</exception>
    public TemplateSet(ComponentSpec spec, string name, string roles, string contexts, WeightRegion region)
    {
        string[] templates = Stored(spec, name);
        (string[] roleNames, string[] contextNames) = (roles.Split(' '), contexts.Split(' '));
        (Count, Blocks, Region) = (templates.Length, (templates.Length + Lanes - 1) / Lanes, region);
        Seeds = new Vector256<uint>[Blocks];
        ContextLanes = new Vector256<uint>[Blocks];
        _terms = new Term[roleNames.Length][];
        Array.Fill(_terms, []);
        for (int index = 0; index < templates.Length; index++)
        {
            string template = templates[index];
            (int block, int lane) = Math.DivRem(index, Lanes);
            string[] parts = template.Split(' ');
            string[] terms = [.. parts.Where(part => part.Contains('.')).Order(StringComparer.Ordinal)];
            var random = new SeededRandom(Spelling.Hash(Encoding.UTF8.GetBytes($"{name} {string.Join(' ', terms)}")));
            Seeds[block] = Seeds[block].WithElement(lane, (uint)random.Next());
            foreach (string text in terms)
            {
                (int role, int offset) = ParseTerm(text, roleNames);
                ref Term term = ref TermOf(ref _terms[role], block, offset);
                term = new Term(term.Multipliers.WithElement(lane, (uint)random.Next() | 1), block, offset);
            }

            ContextLanes[block] = ContextLanes[block].WithElement(lane, parts.Except(terms).ToArray() switch
            {
                [] => 0,
                [string only] when Array.IndexOf(contextNames, only) is >= 0 and < Lanes - 1 and int at => (uint)at + 1,
                _ => throw new InvalidDataException($"its template '{template}' is malformed"),
            });
        }
    }

    public int Count { get; }

    public int Blocks { get; }

    public int Roles => _terms.Length;

    public WeightRegion Region { get; }

    public Vector256<uint>[] Seeds { get; }

    /// <summary>For each template, the lane of the context that it adds to its index.</summary>
    public Vector256<uint>[] ContextLanes { get; }

    /// <summary>
    /// Stores templates in a spec, without those that need word classes or an attribute that it lacks. They are
    /// written with commas or line ends between them, and <c>{a|b}</c> stands for one template with each choice.
    /// </summary>
    public static void Configure(ComponentSpec spec, string name, string templates)
    {
        int attributes = spec.List(TagSet.AttributesKey).Length;
        string[] absent =
        [
            .. Enumerable.Range(attributes, TagSet.Attributes - attributes)
                .Select(at => $".{TagSet.AttributeName(at)}"),
            .. spec.Resources.ContainsKey(WordResources.Classes) ? [] : (string[])[".class", ".superclass"],
        ];
        const StringSplitOptions Tidy = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;
        spec.Set(name, templates.Split([',', '\n'], Tidy).SelectMany(Expand)
            .Select(template => string.Join(' ', template.Split(' ', Tidy)))
            .Where(template => !absent.Any(template.Contains)).Distinct());
    }

    /// <summary>Adds templates after those that <see cref="Configure"/> has stored.</summary>
    public static void Extend(ComponentSpec spec, string name, string templates) =>
        Configure(spec, name, string.Join(',', [.. spec.List(name), templates]));

    /// <exception cref="InvalidDataException">They are too many.</exception>
    public static string[] Stored(ComponentSpec spec, string name) =>
        spec.List(name) is { Length: <= Limits.Templates } listed
            ? listed
            : throw new InvalidDataException($"it has more than {Limits.Templates} '{name}'");

    /// <summary>
    /// Writes the share of every template's hash for <see cref="WordAtoms.Group"/> consecutive words, which thus load
    /// each multiplier once. Role 0 carries the seeds.
    /// </summary>
    /// <param name="atoms">The first word's atoms.</param>
    /// <param name="role">The words' role.</param>
    /// <param name="shares">The first word's first block.</param>
    /// <param name="stride">The distance from one word's shares to the next word's.</param>
    [MethodImpl(Hot.Path)]
    public void Project(ref uint atoms, int role, ref Vector256<uint> shares, nint stride)
    {
        Term[] terms = _terms[role];
        for (int block = 0, at = 0; block < Blocks; block++)
        {
            Vector256<uint> first = role == 0 ? Seeds[block] : default, second = first, third = first, fourth = first;
            for (; (uint)at < (uint)terms.Length && terms[at].Block == block; at++)
            {
                Vector256<uint> multipliers = terms[at].Multipliers;
                ref uint atom = ref Unsafe.Add(ref atoms, terms[at].Offset);
                first += multipliers * atom;
                second += multipliers * Unsafe.Add(ref atom, WordAtoms.Width);
                third += multipliers * Unsafe.Add(ref atom, 2 * WordAtoms.Width);
                fourth += multipliers * Unsafe.Add(ref atom, 3 * WordAtoms.Width);
            }

            ref Vector256<uint> share = ref Unsafe.Add(ref shares, block);
            share = first;
            Unsafe.Add(ref share, stride) = second;
            Unsafe.Add(ref share, 2 * stride) = third;
            Unsafe.Add(ref share, 3 * stride) = fourth;
        }
    }

    /// <summary>Adds one word's share to the hashes of the first blocks of templates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ref uint atoms, int role, ref Vector256<uint> hashes, int blocks)
    {
        // A block's terms are adjacent, and are summed in a register: adding each in memory would wait for the last.
        (int block, Vector256<uint> sum) = (0, default);
        foreach (ref readonly Term term in _terms[role].AsSpan())
        {
            if (term.Block != block)
            {
                if (term.Block >= blocks)
                {
                    break;
                }

                Unsafe.Add(ref hashes, block) += sum;
                (block, sum) = (term.Block, default);
            }

            sum += term.Multipliers * Unsafe.Add(ref atoms, term.Offset);
        }

        if (blocks > 0)
        {
            Unsafe.Add(ref hashes, block) += sum;
        }
    }

    private static IEnumerable<string> Expand(string template) =>
        template.Split(['{', '}'], 3) is [string before, string choices, string after]
            ? choices.Split('|').SelectMany(choice => Expand(before + choice + after))
            : [template];

    /// <summary>
    /// Finds a term of the last block, or appends one. A dictionary of vectors would be compiled at every start, which
    /// takes longer than all the rest of the constructor.
    /// </summary>
    private static ref Term TermOf(ref Term[] terms, int block, int offset)
    {
        for (int at = terms.Length - 1; at >= 0 && terms[at].Block == block; at--)
        {
            if (terms[at].Offset == offset)
            {
                return ref terms[at];
            }
        }

        var longer = new Term[terms.Length + 1];
        terms.CopyTo(longer, 0);
        terms = longer;
        return ref longer[^1];
    }

    private static (int Role, int Offset) ParseTerm(string term, string[] roles)
    {
        string[] halves = term.Split('.', 2);
        int sign = halves[0].AsSpan().IndexOfAny('+', '-');
        int role = Array.IndexOf(roles, sign < 0 ? halves[0] : halves[0][..sign]);
        int step = 0;
        return role >= 0 && Enum.TryParse(halves[1], ignoreCase: true, out Atom atom) && Enum.IsDefined(atom)
            && (sign < 0 || int.TryParse(halves[0].AsSpan(sign), CultureInfo.InvariantCulture, out step))
            && step is >= -WordAtoms.Reach and <= WordAtoms.Reach
            ? (role, (step * WordAtoms.Width) + (int)atom)
            : throw new InvalidDataException($"its template term '{term}' is malformed");
    }

    /// <summary>One atom's multipliers in one block: zero for the templates that do not use it.</summary>
    private readonly record struct Term(Vector256<uint> Multipliers, int Block, int Offset);
}
