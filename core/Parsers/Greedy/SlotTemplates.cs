using System.Runtime.CompilerServices;
using System.Text;
using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.Greedy;

/// <summary>
/// A cascade within one decision. The first few templates are coarse, so their weights stay in the processor's cache,
/// and they settle most decisions. The rest are read only when the first leave doubt.
/// </summary>
internal enum Stage
{
    First,
    Second,
}

/// <summary>Feature templates over a few <see cref="Node"/>s. Immutable, and shared by threads.</summary>
/// <remarks>
/// <para>
/// A greedy parser looks at each combination of words once, so the per-word shares of a <see cref="TemplateSet"/> would
/// not be used again. Here a decision fills an array of slots: the contexts, then each role's node, and at the end the
/// contexts that a <see cref="HeadGuide"/> gives. A template's hash is the sum of up to four slots, each times the
/// slot's own odd number, and all times the template's.
/// </para>
/// <para>
/// That is linear in the slots, so templates are hashed in blocks of eight. A <see cref="Step"/> takes one vector of
/// slots, moves a slot into the lane of each template that wants one of them, multiplies and adds.
/// </para>
/// </remarks>
internal sealed class SlotTemplates
{
    /// <summary>Slot 0 is always zero.</summary>
    public const int Slots = 256;
    public const int Lanes = 8;
    public const int FirstGuideSlot = Slots - (2 * Lanes);

    private const int MostTerms = 4;

    /// <param name="spec">Holds the templates.</param>
    /// <param name="name">Their key in the spec.</param>
    /// <param name="roles">The names of the nodes, separated by spaces.</param>
    /// <param name="contexts">The names of the slots from 1 to 7.</param>
    /// <param name="region">Where their weights lie.</param>
    /// <exception cref="InvalidDataException">A template is malformed, which means a damaged model.</exception>
    public SlotTemplates(ComponentSpec spec, string name, string roles, string contexts, WeightRegion region)
    {
        (string[] roleNames, string[] contextNames) = (roles.Split(' '), contexts.Split(' '));
        (string[] fields, string[] guideNames) = (Node.Names.Split(' '), HeadGuide.Names.Split(' '));
        int SlotOf(string term) => term.Split('.') switch
        {
            [var context] when Array.IndexOf(contextNames, context) is >= 0 and int at => at + 1,
            ["guide", var context] when Array.IndexOf(guideNames, context) is >= 0 and int at => FirstGuideSlot + at,
            [var role, var field] when (Array.IndexOf(roleNames, role), Array.IndexOf(fields, field)) is
                ( >= 0 and int node, >= 0 and int at) => SlotOfRole(node) + at,
            _ => throw new InvalidDataException($"its template term '{term}' is malformed"),
        };

        var random = new SeededRandom(Slots);
        uint[] slotMultipliers = new uint[Slots];
        foreach (ref uint multiplier in slotMultipliers.AsSpan())
        {
            multiplier = (uint)random.Next() | 1;
        }

        string[] templates = TemplateSet.Stored(spec, name);
        (Region, Count) = (region, templates.Length);
        Starts = new int[(Count + Lanes - 1) & -Lanes];
        Starts.AsSpan(0, Count).Fill(region.Start);
        BlockEnds = new int[Starts.Length / Lanes];
        var steps = new Step[MostTerms * Count];
        (int stepCount, int blockStart) = (0, 0);
        for (int index = 0; index < Count; index++)
        {
            (int block, int lane) = Math.DivRem(index, Lanes);
            blockStart = lane == 0 ? stepCount : blockStart;
            string[] terms = templates[index].Split(' ');
            if (terms.Length > MostTerms)
            {
                throw new InvalidDataException($"its template '{templates[index]}' has more than four terms");
            }

            uint multiplier = Spelling.Hash(Encoding.UTF8.GetBytes(templates[index])) | 1;
            foreach (string term in terms)
            {
                int slot = SlotOf(term), at = blockStart;
                while (at < stepCount && (steps[at].FirstSlot != (slot & -Lanes) || steps[at].Multipliers[lane] != 0))
                {
                    at++;
                }

                stepCount = Math.Max(stepCount, at + 1);
                steps[at].FirstSlot = slot & -Lanes;
                steps[at].Sources[lane] = (uint)slot % Lanes;
                steps[at].Multipliers[lane] = slotMultipliers[slot] * multiplier;
            }

            BlockEnds[block] = stepCount;
        }

        Steps = steps;
        bool hasStages = spec.Has($"{name}-first-blocks");
        FirstBlocks = hasStages ? spec.Number($"{name}-first-blocks", 0, BlockEnds.Length) : BlockEnds.Length;
        ClearLead = hasStages ? spec.Number($"{name}-clear-lead", 1, 1000) * Perceptron.Unit : 0;
        FirstMargin = hasStages ? spec.Number($"{name}-first-margin", 0, 500) * Perceptron.Unit : 0;
    }

    /// <summary>The blocks of <see cref="Stage.First"/>. In a model without stages, that is all of them.</summary>
    public int FirstBlocks { get; }

    public bool HasStages => FirstBlocks < BlockEnds.Length;

    /// <summary>If the best class leads by this much after the first stage, the second is left out.</summary>
    public int ClearLead { get; }

    /// <summary>By how much training wants the first stage alone to prefer the right class, or 0.</summary>
    public int FirstMargin { get; }

    public WeightRegion Region { get; }

    public int Count { get; }

    public Step[] Steps { get; }

    /// <summary>For each block, the index after its last step.</summary>
    public int[] BlockEnds { get; }

    /// <summary>What is added to each template's index. It is 0 in the lanes that fill up the last block.</summary>
    public int[] Starts { get; }

    /// <summary>Stores templates in two stages. A template that is in both lists belongs to the first.</summary>
    public static void Configure(
        ComponentSpec spec, string name, string first, string rest, int firstMargin, int clearLead)
    {
        TemplateSet.Configure(spec, name, first);
        spec.Set($"{name}-first-blocks", (spec.List(name).Length + Lanes - 1) / Lanes);
        spec.Set($"{name}-first-margin", firstMargin);
        spec.Set($"{name}-clear-lead", clearLead);
        TemplateSet.Configure(spec, name, $"{first}\n{rest}");
    }

    public static int SlotOfRole(int role) => Lanes + (role * Node.Width);

    public struct Step
    {
        /// <summary>For each template of the block, the lane that it takes, and its multiplier or 0.</summary>
        public Block Sources, Multipliers;
        public int FirstSlot;
    }

    [InlineArray(Lanes)]
    public struct Block
    {
        private uint _first;
    }
}
