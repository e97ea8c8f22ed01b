using System.CommandLine;
using Espalier.Parsers;

namespace Espalier.Client.Options;

/// <summary>The options of <c>parse</c> that replace the search settings stored in a model.</summary>
internal static class SearchOverrideOptions
{
    private const int MostStates = 1024;

    private static readonly Option<int?> Beam = CommonOptions.Count(
        "--beam", "The states kept at each step, for top-down and shift-reduce. [default: the model's]", 1, MostStates);

    private static readonly Option<int?> PredictionSize = CommonOptions.Count(
        "--prediction-size", "The words that one state of top-down may predict. [default: the model's]", 1, MostStates);

    private static readonly Option<bool> NoLookahead =
        new("--no-lookahead") { Description = "Let top-down predict without its FIRST sets." };

    private static readonly Option<bool> NoPruning =
        new("--no-pruning") { Description = "Score every arc, and not only those that the parser's pruner keeps." };

    private static readonly Option<bool> OneArcPerPair =
        new("--one-arc-per-pair") { Description = "Let a graph parser put at most one arc between two words." };

    public static void AddSearchOverrides(this Command command) =>
        Array.ForEach<Option>([Beam, PredictionSize, NoLookahead, NoPruning, OneArcPerPair], command.Add);

    /// <summary>Null if none is given.</summary>
    public static SearchOverrides? SearchOverrides(this ParseResult line)
    {
        var given = new SearchOverrides
        {
            Beam = line.GetValue(Beam),
            PredictionSize = line.GetValue(PredictionSize),
            NoLookahead = line.GetValue(NoLookahead),
            NoPruning = line.GetValue(NoPruning),
            OneArcPerPair = line.GetValue(OneArcPerPair),
        };
        return given is { Beam: null, PredictionSize: null, NoLookahead: false, NoPruning: false, OneArcPerPair: false }
            ? null
            : given;
    }
}
