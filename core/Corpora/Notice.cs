namespace Espalier.Corpora;

/// <summary>Counts of sentences that the user should be told of. Each key completes "N sentences ...".</summary>
internal static class Notice
{
    public const string Group = "notice";
    public const string Inexact = "exceeded the decoder's budget, and may not have the best parse of the class";
}
