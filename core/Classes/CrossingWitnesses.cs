namespace Espalier.Classes;

/// <summary>Finds a few edges that alone put a graph outside a class, to show the user as the reason.</summary>
internal static class CrossingWitnesses
{
    /// <summary>The crossed edge, and two or three of its crossers that have no endpoint in common.</summary>
    public static Violation NoSharedEndpoint(Edge[] edges, int crossed)
    {
        Edge[] crossers = Array.FindAll(edges, edges[crossed].Crosses);
        Edge first = crossers[0];
        Edge second = crossers.First(edge => !edge.Touches(first.Left));
        Edge[] chosen = second.Touches(first.Right)
            ? [first, second, crossers.First(edge => !edge.Touches(first.Right))]
            : [first, second];
        return new(
            [],
            [edges[crossed], .. chosen],
            $"the arc {{0}} is crossed by {Violation.Places(1, chosen.Length)}, which have no endpoint in common");
    }

    /// <summary>Searches breadth first from an edge until two edges of one depth cross, closing an odd cycle.</summary>
    public static Violation OddCycle(Edge[] edges, int start)
    {
        int[] depths = new int[edges.Length];
        int[] parents = new int[edges.Length];
        var queue = new Queue<int>([start]);
        depths[start] = 1;
        while (true)
        {
            int edge = queue.Dequeue();
            for (int other = 0; other < edges.Length; other++)
            {
                if (depths[other] == 0 && edges[edge].Crosses(edges[other]))
                {
                    (depths[other], parents[other]) = (depths[edge] + 1, edge);
                    queue.Enqueue(other);
                }
                else if (depths[other] == depths[edge] && edges[edge].Crosses(edges[other]))
                {
                    return CloseCycle(edges, parents, edge, other);
                }
            }
        }
    }

    public static Violation Belt(Edge[] edges) =>
        new([], edges, $"the arcs {Violation.Places(0, edges.Length)} form a belt");

    private static Violation CloseCycle(Edge[] edges, int[] parents, int one, int other)
    {
        var cycle = new LinkedList<Edge>();
        for (; one != other; one = parents[one], other = parents[other])
        {
            cycle.AddFirst(edges[one]);
            cycle.AddLast(edges[other]);
        }

        cycle.AddFirst(edges[one]);
        return new(
            [],
            [.. cycle],
            $"the arcs {Violation.Places(0, cycle.Count)} cross in a cycle of odd length, which needs a third page");
    }
}
