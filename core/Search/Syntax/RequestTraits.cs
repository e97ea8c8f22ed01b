using Espalier.Search.Graphs;
using Espalier.Search.Requests;

namespace Espalier.Search.Syntax;

/// <summary>What the parser finds out about a request as a whole while it reads the clauses.</summary>
internal sealed class RequestTraits
{
    public bool UsesEdges { get; private set; }

    public bool UsesEnhancedEdges { get; private set; }

    public bool UsesDocuments { get; private set; }

    public List<string> Warnings { get; } = [];

    public void NoteEdges(bool enhancedToo) =>
        (UsesEdges, UsesEnhancedEdges) = (true, UsesEnhancedEdges || enhancedToo);

    /// <summary>
    /// A field of the document by its name, or by its path in a record that has a <c>meta</c> object.
    /// </summary>
    public Term DocumentField(string name)
    {
        UsesDocuments = true;
        string key = name is "id" or "doc_id" ? "newdoc id" : name;
        return new FirstPresentTerm([new DocumentTerm(name), new DocumentTerm(key == name ? $"meta.{name}" : key)]);
    }

    /// <summary>For a key: a comment of the sentence or, failing that, a field of its document.</summary>
    public Term Metadata(string name) => name is "sent_id" or "text" or "_filename"
        ? new MetadataTerm(name)
        : new FirstPresentTerm([new MetadataTerm(name), DocumentField(name)]);

    public NodeFeature Feature(string name)
    {
        if (name is "deprel" or "head" or "deps" or "feats" or "misc" or "id" or "UPOS" or "LEMMA" or "FORM" or "XPOS")
        {
            Warnings.Add($"'{name}' is sought in FEATS and MISC; the columns that are features are form, lemma, upos "
                + "and xpos, and a relation is tested on an edge, as in * -[obj]-> X");
        }

        return new NodeFeature(name);
    }

    public LabelField Field(string name)
    {
        LabelField field = Labels.FieldNamed(name);
        if (field == LabelField.Unknown)
        {
            Warnings.Add($"no label has the field '{name}'; the fields are 1, 2, type and enhanced");
        }

        return field;
    }
}
