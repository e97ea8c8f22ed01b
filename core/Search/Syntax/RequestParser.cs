using Espalier.Search.Graphs;
using Espalier.Search.Requests;

namespace Espalier.Search.Syntax;

/// <summary>Parses a request in the language of Grew 1.20, with its clustering keys.</summary>
internal static class RequestParser
{
    public const int MaxCharacters = 1 << 20;

    private const int MaxItems = 1000;

    /// <param name="text">The request.</param>
    /// <param name="keys">The clustering keys.</param>
    /// <param name="source">What messages call the request, such as its file.</param>
    /// <param name="keptFields">Fields of documents that a key may name although they have a dot.</param>
    /// <exception cref="RequestException">The request or a key is faulty or unsupported.</exception>
    public static Request Parse(
        string text, IReadOnlyList<string> keys, string source = "request", IReadOnlyList<string>? keptFields = null)
    {
        var scanner = new Scanner(text, source);
        if (text.Length > MaxCharacters || keys.Count > Assignment.MaxSlots)
        {
            throw scanner.Error(0, $"a request may have {MaxCharacters} characters and {Assignment.MaxSlots} keys");
        }

        var traits = new RequestTraits();
        var patternClauses = new ItemBuilder();
        List<ItemBuilder> with = [], without = [];
        while (!scanner.IsAtEnd)
        {
            Token keyword = ReadKeyword(scanner);
            ItemBuilder item = keyword.Text is "pattern" or "global" ? patternClauses : new(keyword.Text == "with");
            if (item != patternClauses)
            {
                (keyword.Text == "with" ? with : without).Add(with.Count + without.Count < MaxItems
                    ? item
                    : throw scanner.Error(keyword.Position, $"a request may have {MaxItems} items at most"));
            }

            var clauses = new ClauseParser(scanner, traits, item);
            (keyword.Text == "global" ? clauses.ReadGlobalClauses : (Action)clauses.ReadClauses)();
        }

        var names = new Scope(scanner, traits);
        Item pattern = patternClauses.Build(names);
        Item Extend(ItemBuilder item) => item.Build(new Scope(scanner, traits, names));
        var whether = new List<Item>();

        // The traits come last, as building the items and reading the keys adds to them.
        return new Request
        {
            Pattern = pattern,
            With = [.. with.Select(Extend)],
            Without = [.. without.Select(Extend)],
            Keys = [.. keys.Select(key => ReadKey(key.Trim(), names, whether, keptFields ?? []))],
            Whether = [.. whether],
            UsesEdges = traits.UsesEdges,
            UsesEnhancedEdges = traits.UsesEnhancedEdges,
            UsesDocuments = traits.UsesDocuments,
            Warnings = [.. traits.Warnings.Distinct()],
        };
    }

    private static Token ReadKeyword(Scanner scanner)
    {
        int start = scanner.Position;
        Token? keyword = scanner.TryName();
        if (keyword?.Text is "commands" or "rule" or "strat" or "package" or "import" or "include")
        {
            throw scanner.Error(
                start, $"'{keyword.Value.Text}' is not supported: it belongs to Grew's rewriting rules");
        }

        if (keyword?.Text is "pattern" or "with" or "without" or "global")
        {
            return keyword.Value;
        }

        scanner.Position = start;
        throw scanner.Sees("#BEGIN")
            ? scanner.Error(start, "lexicons are not supported")
            : scanner.Expected("pattern, with, without or global");
    }

    private static ClusterKey ReadKey(string text, Scope pattern, List<Item> whether, IReadOnlyList<string> keptFields)
    {
        var scanner = new Scanner(text, "key");
        var scope = new Scope(scanner, pattern.Traits, pattern);
        if (keptFields.Contains(text) || (scanner.TryName() is { } name && scanner.IsAtEnd && !scope.Has(name)))
        {
            return new ClusterKey(text, pattern.Traits.Metadata(text), IsField: true);
        }

        scanner.Position = 0;
        Term term;
        if (scanner.Sees("{"))
        {
            var item = new ItemBuilder();
            new ClauseParser(scanner, pattern.Traits, item).ReadClauses();
            term = new WhetherTerm(pattern.Slots + whether.Count);
            whether.Add(item.Build(scope));
        }
        else
        {
            term = new KeyParser(scope).Read();
        }

        return scanner.IsAtEnd ? new ClusterKey(text, term) : throw scanner.Expected("the end of the key");
    }
}
