using System.Buffers;
using System.Globalization;
using System.Text;
using Espalier.Search.Graphs;

namespace Espalier.Search.Requests;

/// <summary><c>(X.upos,e.label)</c>, whose values are written <c>(VERB,obj)</c>.</summary>
internal sealed class TupleTerm(Term[] terms) : Term
{
    public Term[] Terms => terms;

    public override bool TryWrite(Assignment match, ArrayBufferWriter<byte> output)
    {
        for (int index = 0; index < terms.Length; index++)
        {
            Append(index == 0 ? "("u8 : ","u8, output);
            terms[index].Write(match, output);
        }

        return Append(")"u8, output);
    }
}

/// <summary><c>S#V#O</c>, whose values are written <c>S &lt;&lt; V &lt;&lt; O</c>.</summary>
internal sealed class OrderTerm(int[] slots, byte[][] names) : Term
{
    public override bool TryWrite(Assignment match, ArrayBufferWriter<byte> output)
    {
        // Names that stand for one node keep the key's order.
        Span<long> order = stackalloc long[slots.Length];
        for (int index = 0; index < order.Length; index++)
        {
            order[index] = ((long)match.Slots[slots[index]] << 32) + index;
        }

        order.Sort();
        for (int index = 0; index < order.Length; index++)
        {
            Append(index == 0 ? default : " << "u8, output);
            Append(names[(int)order[index]], output);
        }

        return true;
    }
}

/// <summary><c>X -> Y</c> or <c>X &lt;-> Y</c>: the label of the one edge that links the nodes.</summary>
internal sealed class LinkTerm(int source, int target, bool bothWays) : Term
{
    public override bool TryWrite(Assignment match, ArrayBufferWriter<byte> output)
    {
        SentenceGraph graph = match.Graph;
        GraphEdge link = default;
        int forward = Count(graph, match.Slots[source], match.Slots[target], ref link);
        int backward = bothWays ? Count(graph, match.Slots[target], match.Slots[source], ref link) : 0;
        if (forward + backward != 1)
        {
            return Append(forward + backward == 0 ? "__none__"u8 : "__multi__"u8, output);
        }

        Append(backward == 1 ? "-"u8 : default, output);
        graph.WriteLabel(link, output);
        return true;
    }

    private static int Count(SentenceGraph graph, int from, int to, ref GraphEdge found)
    {
        int count = 0;
        foreach (GraphEdge edge in graph.Edges[graph.FirstIncoming(to)..graph.FirstIncoming(to + 1)])
        {
            if (edge.Source == from)
            {
                (found, count) = (edge, count + 1);
            }
        }

        return count;
    }
}

/// <summary><c>{ clauses }</c>. The matcher has left the answer in a slot.</summary>
internal sealed class WhetherTerm(int slot) : Term
{
    public override bool TryWrite(Assignment match, ArrayBufferWriter<byte> output) =>
        Append(match.Slots[slot] != 0 ? "Yes"u8 : "No"u8, output);
}

/// <summary><c>X.Duration[gap=100, min=0, max=500]</c>, whose values are written <c>[100, 200[</c>.</summary>
internal sealed class IntervalTerm(Term term, double gap, double? least, double? most) : Term
{
    public override bool TryWrite(Assignment match, ArrayBufferWriter<byte> output)
    {
        if (term.Number(match) is not { } value)
        {
            return false;
        }

        double origin = least ?? most ?? 0, steps = Math.Floor((value - origin) / gap);
        string interval = value < least ? $"]-∞, {Show(origin)}["
            : value >= most ? $"[{Show(most.Value)}, +∞["
            : $"[{Show(origin + (steps * gap))}, "
                + $"{Show(Math.Min(origin + ((steps + 1) * gap), most ?? double.MaxValue))}[";
        Encoding.UTF8.GetBytes(interval, output);
        return true;
    }

    /// <summary>Twelve digits hide the error of rounding, and still tell neighbouring intervals apart.</summary>
    private static string Show(double bound) => bound.ToString("g12", CultureInfo.InvariantCulture);
}

/// <summary><c>X.Gloss[sep=".", index=0]</c>: one part of a value.</summary>
internal sealed class PartTerm(Term term, byte[] separator, int index) : Term
{
    public override bool TryWrite(Assignment match, ArrayBufferWriter<byte> output)
    {
        match.Scratch.ResetWrittenCount();
        int part = 0;
        if (term.TryWrite(match, match.Scratch))
        {
            foreach (Range range in match.Scratch.WrittenSpan.Split(separator))
            {
                if (part++ == index)
                {
                    Append(match.Scratch.WrittenSpan[range], output);
                    return true;
                }
            }
        }

        return false;
    }
}
