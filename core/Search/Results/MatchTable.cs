using System.Buffers;
using System.Text;
using Espalier.Formats;
using Espalier.Search.Graphs;
using Espalier.Search.Requests;

namespace Espalier.Search.Results;

/// <summary>
/// Writes a row for each match: where it is, the columns of each node, the label of each named edge, the keys that
/// these do not already give, and the sentence's text. All cells are text, since an empty node has an id like 7.1.
/// </summary>
internal sealed class MatchTable
{
    private static readonly (string Name, Column Column)[] NodeColumns =
        [("id", Column.Id), ("form", Column.Form), ("lemma", Column.Lemma), ("upos", Column.Upos)];

    private readonly NodeClause[] _nodes;
    private readonly Term[] _terms;
    private readonly DelimitedRow _row;
    private readonly ArrayBufferWriter<byte> _value = new();
    private readonly ArrayBufferWriter<byte> _text = new();
    private long _textVersion;
    private byte[] _file = [];

    public MatchTable(Request request, RowStyle style)
    {
        (_nodes, _row) = (request.Pattern.Nodes, new DelimitedRow(style));
        string[] first =
            ["file", "sent_id", .. _nodes.SelectMany(_ => NodeColumns, (node, column) => $"{node.Name}.{column.Name}")];
        ClusterKey[] further = [.. request.Pattern.Edges.Where(edge => edge.Name is not null)
            .Select(edge => new ClusterKey($"{edge.Name}.label", new LabelTerm(edge.Slot, null)))
            .Concat(request.Keys).DistinctBy(key => key.Text)
            .Where(key => !first.Contains(key.Text) && key.Text != "text")];
        _terms = [.. further.Select(key => key.Term)];
        Columns = [.. first, .. further.Select(key => key.Text), "text"];
    }

    public string[] Columns { get; }

    public void BeginFile(string name) => _file = Encoding.UTF8.GetBytes(name);

    public void Write(Assignment match, IBufferWriter<byte> output)
    {
        SentenceGraph graph = match.Graph;
        graph.TryGetMetadata("sent_id"u8, out ReadOnlySpan<byte> id);
        _row.Add(_file, output);
        _row.Add(id, output);
        foreach (NodeClause clause in _nodes)
        {
            foreach ((_, Column column) in NodeColumns)
            {
                _row.Add(SentenceText.Cell(graph, match.Slots[clause.Slot], column), output);
            }
        }

        foreach (Term term in _terms)
        {
            _value.ResetWrittenCount();
            term.Write(match, _value);
            _row.Add(_value.WrittenSpan, output);
        }

        if (_textVersion != graph.Version)
        {
            _textVersion = graph.Version;
            _text.ResetWrittenCount();
            SentenceText.Write(graph, _text);
        }

        _row.Add(_text.WrittenSpan, output);
        _row.End(output);
    }
}
