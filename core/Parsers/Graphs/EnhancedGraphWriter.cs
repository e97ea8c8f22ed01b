using System.Buffers;
using Espalier.Formats;

namespace Espalier.Parsers.Graphs;

/// <summary>Makes a graph over words into valid DEPS.</summary>
internal sealed class EnhancedGraphWriter(bool oneArcPerPair = false)
{
    private readonly ArrayBufferWriter<byte> _cell = new();
    private readonly Stack<int> _waiting = [];
    private bool[] _isReached = [];
    private int[] _nodes = [];

    /// <summary>Adds the basic arc of each word that the root does not reach, from the top of the tree down.</summary>
    public void Connect(Sentence sentence, ReadOnlySpan<int> topDown, List<(int Head, int Dependent)> arcs)
    {
        Buffers.Take(ref _isReached, topDown.Length).Clear();
        Reach(0, arcs);
        foreach (int word in topDown)
        {
            if (!_isReached[word])
            {
                if (oneArcPerPair)
                {
                    // The head has been reached, and not through this word, so it can do without the reverse arc.
                    arcs.Remove((word, sentence.Heads[word]));
                }

                arcs.Add((sentence.Heads[word], word));
                Reach(word, arcs);
            }
        }
    }

    /// <summary>
    /// Takes arcs that count words and are ordered by dependent and head, renumbers them by nodes, and fills DEPS. Each
    /// empty node hangs from the first top as <c>dep</c>, UD's name for an unknown relation.
    /// </summary>
    public void Write(Sentence sentence)
    {
        List<GraphArc> arcs = sentence.Arcs;
        int top = arcs.Find(arc => arc.Head == 0).Dependent;
        Span<int> nodes = Buffers.Take(ref _nodes, sentence.WordCount + 1);
        for (int node = 1, word = 0; node <= sentence.NodeCount; node++)
        {
            if (sentence.KindOf(sentence.RowOfNode(node)) == RowKind.Word)
            {
                nodes[++word] = node;
            }
        }

        for (int node = 1, next = 0; node <= sentence.NodeCount; node++)
        {
            int row = sentence.RowOfNode(node);
            _cell.ResetWrittenCount();
            if (sentence.KindOf(row) == RowKind.EmptyNode)
            {
                arcs.Insert(next, new GraphArc(nodes[top], node, sentence.Store("dep"u8)));
                Append(sentence, arcs[next++]);
            }

            for (; next < arcs.Count && nodes[arcs[next].Dependent] == node; next++)
            {
                Append(sentence, arcs[next] = new GraphArc(nodes[arcs[next].Head], node, arcs[next].Label));
            }

            sentence.Cells(row)[(int)Column.Deps] = sentence.Store(_cell.WrittenSpan[1..]);
        }
    }

    private void Append(Sentence sentence, GraphArc arc)
    {
        _cell.Write("|"u8);
        _cell.Write(arc.Head == 0 ? "0"u8 : sentence.Cell(sentence.RowOfNode(arc.Head), Column.Id));
        _cell.Write(":"u8);
        _cell.Write(sentence[arc.Label]);
    }

    private void Reach(int start, List<(int Head, int Dependent)> arcs)
    {
        _isReached[start] = true;
        _waiting.Push(start);
        while (_waiting.TryPop(out int word))
        {
            foreach ((int head, int dependent) in arcs)
            {
                if (head == word && !_isReached[dependent])
                {
                    _isReached[dependent] = true;
                    _waiting.Push(dependent);
                }
            }
        }
    }
}
