using Espalier.Scoring;

namespace Espalier.Client.Display;

/// <summary>
/// The scores of what a model predicted. The scorer's other rows say nothing about it: a column that was copied from
/// the test file scores 100, and a graph that nobody predicted scores 0.
/// </summary>
/// <param name="Tokens">Whether it began with raw text.</param>
/// <param name="Tags">Whether it predicted tags and lemmas.</param>
/// <param name="Trees">Whether it predicted trees.</param>
/// <param name="Graphs">Whether it predicted enhanced graphs.</param>
internal sealed record PredictedScores(bool Tokens, bool Tags, bool Trees, bool Graphs)
{
    public bool Includes(string metric) => metric.Split('-')[0] switch
    {
        "Tokens" or "Sentences" or "Words" => Tokens,
        "UPOS" or "XPOS" or "UFeats" or "AllTags" or "Lemmas" => Tags,
        "UAS" or "LAS" or "CLAS" or "MLAS" or "BLEX" => Trees,
        "ELAS" or "EULAS" => Graphs,
        _ => true,
    };

    public string TableOf(EvaluationReport scores) => string.Concat(
        from row in scores.ToTable().Split('\n', StringSplitOptions.RemoveEmptyEntries)
        where Includes(row.Split('|')[0].Trim())
        select row + "\n");
}
