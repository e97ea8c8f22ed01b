using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Espalier.Grammar;
using Espalier.Grammar.Chart;
using Espalier.Parsers.Lcfrs;

namespace Espalier.Grains.Map;

/// <summary>Parses sentences with a grammar file, which each silo loads once.</summary>
internal sealed record GrammarParseOperation(string GrammarName, StoredFile File, Column Anchor, int ChartItems)
    : MapOperation
{
    public override string Command() => "parse";

    public override string Activity() => "parsing";

    public override bool WritesSentences() => true;

    public override bool WritesEverySentence() => true;

    public override Annotation AnnotationOf(CorpusFormat format) => Annotation.None;

    public override PlusColumns OutputColumns(PlusColumns input) => input.Parsed;

    public override ISentenceProcessor CreateProcessor(JobContext context)
    {
        LexicalisedGrammar grammar = context.Shared(() => new LexicalisedGrammar(
            GrammarFile.Read(context.Store.Open(File, 0, File.Length), GrammarName), GrammarName, Cover.MostBlocks));
        return new GrammarParser(grammar, Anchor, ChartItems);
    }
}
