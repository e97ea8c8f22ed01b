using System.Runtime.CompilerServices;

namespace Espalier.Learning.Network;

/// <summary>
/// A network's parameters, ready to be applied. Layers are written once against this class, and so run on floats in
/// training and on 8-bit weights in parsing.
/// </summary>
internal abstract class NetworkWeights(ParameterLayout layout)
{
    public ParameterLayout Layout { get; } = layout;

    public float[] Parameters { get; } = new float[layout.Count];

    /// <summary>Sets each row of the output to the layer's value for that row of the input.</summary>
    public abstract void Apply(LinearLayer layer, Matrix input, Matrix output);
}

/// <summary>The weights of a stored model. Immutable, and shared by threads.</summary>
internal sealed class QuantisedWeights : NetworkWeights
{
    private static readonly ConditionalWeakTable<WeightTable, Lazy<QuantisedWeights>> Known = [];

    private readonly QuantisedMatrix[] _layers;

    private QuantisedWeights(ParameterLayout layout, WeightTable table)
        : base(layout)
    {
        ParameterLayout.Restore(table, Parameters);
        _layers = [.. layout.Layers.Select(l => new QuantisedMatrix(l.Weights(Parameters), l.Biases(Parameters)))];
    }

    /// <summary>Quantises a table once, however many threads ask for it.</summary>
    public static QuantisedWeights Of(ParameterLayout layout, WeightTable table) =>
        Known.GetValue(table, key => new(() => new QuantisedWeights(layout, key))).Value;

    public override void Apply(LinearLayer layer, Matrix input, Matrix output) =>
        _layers[layer.Index].Apply(input, output);
}
