using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Text;
using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.Greedy;

/// <summary>Feature templates over a few <see cref="Node"/>s. Immutable, and shared by threads.</summary>
/// <remarks>
/// A greedy parser looks at each combination of words once, so the per-word shares of a <see cref="TemplateSet"/> would
/// not be used again. Here a decision fills an array of slots: the contexts, then each role's node, every value times
/// its slot's own odd number. A template adds up to four slots, and one more multiplication spreads the sum.
/// </remarks>
internal sealed class SlotTemplates
{
    /// <summary>Slots are numbered by a byte. Slot 0 is always zero, and fills up a shorter template.</summary>
    public const int Slots = 256;
    public const int ContextSlots = 8;

    /// <param name="spec">Holds the templates.</param>
    /// <param name="name">Their key in the spec.</param>
    /// <param name="roles">The names of the nodes, separated by spaces.</param>
    /// <param name="contexts">The names of the slots from 1 to 7.</param>
    /// <param name="region">Where their weights lie.</param>
    /// <exception cref="InvalidDataException">A template is malformed, which means a damaged model.</exception>
    public SlotTemplates(ComponentSpec spec, string name, string roles, string contexts, WeightRegion region)
    {
        (string[] roleNames, string[] contextNames) = (roles.Split(' '), contexts.Split(' '));
        string[] fields = Node.Names.Split(' ');
        byte SlotOf(string term) => term.Split('.') switch
        {
            [var context] when Array.IndexOf(contextNames, context) is >= 0 and int at => (byte)(at + 1),
            [var role, var field] when (Array.IndexOf(roleNames, role), Array.IndexOf(fields, field)) is
                ( >= 0 and int node, >= 0 and int at) => (byte)(ContextSlots + (node * Node.Width) + at),
            _ => throw new InvalidDataException($"its template term '{term}' is malformed"),
        };

        Region = region;
        Templates = Array.ConvertAll(TemplateSet.Stored(spec, name), template =>
        {
            byte[] slots = Array.ConvertAll(template.Split(' '), SlotOf);
            if (slots.Length > 4)
            {
                throw new InvalidDataException($"its template '{template}' has more than four terms");
            }

            Array.Resize(ref slots, 4);
            return new Template(
                slots[0], slots[1], slots[2], slots[3], Spelling.Hash(Encoding.UTF8.GetBytes(template)) | 1);
        });

        var random = new SeededRandom(Slots);
        foreach (ref uint multiplier in Multipliers.AsSpan())
        {
            multiplier = (uint)random.Next() | 1;
        }
    }

    public WeightRegion Region { get; }

    public Template[] Templates { get; }

    private uint[] Multipliers { get; } = new uint[Slots];

    /// <summary>Lane 0 of the contexts must be zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fill(ref uint slots, Vector256<uint> contexts) =>
        (contexts * Vector256.LoadUnsafe(ref Multipliers[0])).StoreUnsafe(ref slots);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fill(ref uint slots, int role, ref Node node)
    {
        ref uint values = ref Unsafe.As<Node, uint>(ref node);
        ref uint multipliers = ref Multipliers[ContextSlots + (role * Node.Width)];
        slots = ref Unsafe.Add(ref slots, ContextSlots + (role * Node.Width));
        (Vector256.LoadUnsafe(ref values) * Vector256.LoadUnsafe(ref multipliers)).StoreUnsafe(ref slots);
        (Vector256.LoadUnsafe(ref values, 8) * Vector256.LoadUnsafe(ref multipliers, 8)).StoreUnsafe(ref slots, 8);
        (Vector256.LoadUnsafe(ref values, 16) * Vector256.LoadUnsafe(ref multipliers, 16)).StoreUnsafe(ref slots, 16);
    }

    public readonly record struct Template(byte A, byte B, byte C, byte D, uint Multiplier);
}
