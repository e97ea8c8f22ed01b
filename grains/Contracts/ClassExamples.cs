using Espalier.Drawing;

namespace Espalier.Grains.Contracts;

/// <summary>A sentence outside a class, with the arcs and words that the reason names lit.</summary>
internal sealed record CoverageExample(string Input, string? Id, string Reason, Diagram Diagram);

/// <summary>The stored examples of one class.</summary>
internal sealed record ClassExamples(CoverageExample[] Examples, int Version = ClassExamples.CurrentVersion)
{
    public const int CurrentVersion = 1;
}
