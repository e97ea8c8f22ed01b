using Espalier.Learning.Network;

namespace Espalier.Parsers.Biaffine;

/// <summary>The sizes of a biaffine network, and where its parameters lie. Immutable, and shared by threads.</summary>
internal sealed class BiaffineShape
{
    /// <summary>Arcs longer than this share the bias of their direction.</summary>
    public const int MostDistance = 20;

    /// <param name="layers">How many BiLSTM layers it has.</param>
    /// <param name="width">The cells of each in one direction: a multiple of 32.</param>
    /// <param name="counts">How many embeddings, coarse tags, whole tags and labels there are.</param>
    /// <param name="vectors">The word vectors, if any.</param>
    public BiaffineShape(
        int layers, int width, (int Embeddings, int CoarseTags, int Tags, int Labels) counts, IFixedVectors? vectors)
    {
        (ArcWidth, LabelWidth, Counts) = (Math.Min(width, 128), Math.Min(width, 128) / 2, counts);
        Layout = new ParameterLayout(counts.Embeddings, Math.Min(width, 128));
        Encoder = new EncoderShape(Layout, layers, width, vectors);
        CoarseTags = Layout.AddLayer(Encoder.Outputs, counts.CoarseTags);
        Tags = Layout.AddLayer(Encoder.Outputs, counts.Tags);
        Roles = Layout.AddLayer(Encoder.Outputs, 2 * (ArcWidth + LabelWidth));
        Query = Layout.AddLayer(ArcWidth, ArcWidth);
        Distances = Layout.Reserve((2 * MostDistance) + 1);

        // It is last and has no biases, so that labels can be added to a trained network without moving a parameter.
        Labels = Layout.AddLayer(3 * LabelWidth, counts.Labels, hasBias: false);
    }

    public (int Embeddings, int CoarseTags, int Tags, int Labels) Counts { get; }

    public int ArcWidth { get; }

    public int LabelWidth { get; }

    public ParameterLayout Layout { get; }

    public EncoderShape Encoder { get; }

    public LinearLayer CoarseTags { get; }

    public LinearLayer Tags { get; }

    /// <summary>From a word's encoding to its four roles: as dependent and as head, of an arc and of a label.</summary>
    public LinearLayer Roles { get; }

    /// <summary>From a dependent to the vector whose product with a head scores their arc.</summary>
    public LinearLayer Query { get; }

    /// <summary>A bias for each signed distance. That of distance 0 serves for arcs from the root.</summary>
    public Range Distances { get; }

    public LinearLayer Labels { get; }

    public static int DistanceOf(int head, int word) =>
        MostDistance + (head == 0 ? 0 : Math.Clamp(head - word, -MostDistance, MostDistance));

    public Matrix ArcDependents(Matrix roles) => roles.ColumnRange(0, ArcWidth);

    public Matrix ArcHeads(Matrix roles) => roles.ColumnRange(ArcWidth, ArcWidth);

    public Matrix LabelDependents(Matrix roles) => roles.ColumnRange(2 * ArcWidth, LabelWidth);

    public Matrix LabelHeads(Matrix roles) => roles.ColumnRange((2 * ArcWidth) + LabelWidth, LabelWidth);
}
