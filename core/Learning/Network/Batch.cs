using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Espalier.Learning.Network;

/// <summary>
/// The input of a network: sequences of tokens, each token with some embeddings and perhaps a word vector. The tokens
/// are numbered through all sequences, and those numbers are the rows of every layer's matrices.
/// </summary>
internal sealed class Batch
{
    private readonly List<int> _starts = [0];
    private readonly List<int> _embeddingStarts = [0];
    private readonly List<int> _embeddings = [];
    private readonly List<int> _vectors = [];
    private readonly List<int> _longestFirst = [];

    public int Sequences => _starts.Count - 1;

    public int Tokens => _vectors.Count;

    /// <summary>In this order, the sequences that are still running at any step are the first few.</summary>
    public ReadOnlySpan<int> LongestFirst => CollectionsMarshal.AsSpan(_longestFirst);

    public int Start(int sequence) => _starts[sequence];

    public int Length(int sequence) => _starts[sequence + 1] - _starts[sequence];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> EmbeddingsOf(int token) =>
        CollectionsMarshal.AsSpan(_embeddings)[_embeddingStarts[token].._embeddingStarts[token + 1]];

    /// <summary>The row of a token's word vector, or -1.</summary>
    public int VectorOf(int token) => _vectors[token];

    public void Clear()
    {
        CollectionsMarshal.SetCount(_starts, 1);
        CollectionsMarshal.SetCount(_embeddingStarts, 1);
        _embeddings.Clear();
        _vectors.Clear();
        _longestFirst.Clear();
    }

    public void AddEmbedding(int row) => _embeddings.Add(row);

    /// <summary>Makes a token of the embeddings that were added since the last one.</summary>
    public void EndToken(int vector)
    {
        _vectors.Add(vector);
        _embeddingStarts.Add(_embeddings.Count);
    }

    public void EndSequence()
    {
        _starts.Add(Tokens);
        int place = _longestFirst.Count;
        while (place > 0 && Length(_longestFirst[place - 1]) < Length(Sequences - 1))
        {
            place--;
        }

        _longestFirst.Insert(place, Sequences - 1);
    }
}
