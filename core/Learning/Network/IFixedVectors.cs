namespace Espalier.Learning.Network;

/// <summary>Word vectors that a network reads but does not train.</summary>
internal interface IFixedVectors
{
    int Dimensions { get; }

    /// <summary>Writes a vector, scaled to unit length.</summary>
    void CopyTo(int row, Span<float> target);
}
