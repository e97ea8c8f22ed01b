using System.Text;
using Espalier.Grammar;
using Espalier.Grammar.Chart;
using static System.FormattableString;

namespace Espalier.Client.Options;

/// <summary>Reads a grammar that the command line names, and tells the user what was done to it.</summary>
internal static class GrammarText
{
    /// <summary>Takes over the stream.</summary>
    public static Dictionary<Rule, long> ReadRules(Stream file, string name)
    {
        Dictionary<Rule, long> rules = GrammarFile.Read(file, name, out int converted);
        if (converted > 0)
        {
            Console.Error.WriteLine(Invariant($"{name}: {converted:N0} rule(s) were converted to canonical form"));
        }

        return rules;
    }

    /// <summary>The text of a grammar that is fit for parsing, in canonical form, for a job to carry.</summary>
    public static string Read(Stream file, string name)
    {
        Dictionary<Rule, long> rules = ReadRules(file, name);
        int leftOut = new LexicalisedGrammar(rules, name, Cover.MostBlocks).RulesLeftOut;
        if (leftOut > 0)
        {
            Console.Error.WriteLine(Invariant(
                $"warning: {name}: {leftOut:N0} binary rule(s) with a fan-out above {Cover.MostBlocks} are not used"));
        }

        using var text = new MemoryStream();
        GrammarFile.Write(rules, text);
        return Encoding.UTF8.GetString(text.GetBuffer(), 0, (int)text.Length);
    }
}
