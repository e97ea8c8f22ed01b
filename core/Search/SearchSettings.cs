using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Streams;
using Espalier.Search.Matching;
using Espalier.Search.Requests;
using Espalier.Search.Results;
using Espalier.Search.Syntax;

namespace Espalier.Search;

/// <summary>What a search writes to its output file.</summary>
internal enum SearchOutput
{
    None,

    /// <summary>Each sentence that has a match, once.</summary>
    Sentences,
    Csv,
    Tsv,
    Parquet,

    /// <summary>A web page that draws the matches that are shown.</summary>
    Page,
}

/// <summary>All that the result of a search depends on, besides the corpus.</summary>
/// <param name="Request">The request's text.</param>
/// <param name="Keys">The clustering keys.</param>
internal sealed record SearchSettings(string Request, string[] Keys)
{
    /// <summary>
    /// The most matches that are shown. They pass through the coordinator, and stay in the job's record.
    /// </summary>
    public const int MaxShown = 10_000;
    public const int MaxSample = 1_000_000;
    public const int DefaultShown = 10;
    public const int DefaultDrawn = 100;

    /// <summary>The most matches that a dashboard draws.</summary>
    public const int MaxWatched = 1000;

    /// <summary>Whether to leave out DEPS and empty nodes.</summary>
    public bool IsBasic { get; set; }

    public long MaxSteps { get; set; } = Matcher.DefaultSteps;

    /// <summary>The confidence that each arc of a match must have, or null to take any arc.</summary>
    public double? MinConfidence { get; set; }

    /// <summary>The number of matches after which the search ends.</summary>
    public long? Limit { get; set; }

    /// <summary>The number of matches to draw. Only they are shown and written, but all are counted.</summary>
    public int? Sample { get; set; }

    public long Seed { get; set; } = 1;

    /// <summary>The number of matches to show, or null to leave that to <see cref="Shown"/>.</summary>
    public int? Show { get; set; }

    public SearchOutput Output { get; set; }

    /// <summary>Whether the rows of the output are the clusters, and not the matches.</summary>
    public bool WritesClusters { get; set; }

    /// <summary>The treebank format that the output's name promises, if any.</summary>
    public string? OutputFormat { get; set; }

    /// <summary>The fields that are kept of documents that the search parses itself.</summary>
    public string[] KeptFields { get; set; } = [];

    /// <summary>A value for each key. If they are given, only the matches that have these values count.</summary>
    public string[]? Cluster { get; set; }

    /// <summary>Whether a dashboard will show the running counts, and draw the shown matches.</summary>
    public bool IsWatched { get; set; }

    /// <summary>The kinds of output by the names that users give them.</summary>
    public static IReadOnlyDictionary<string, SearchOutput> OutputNames { get; } = new Dictionary<string, SearchOutput>
    {
        ["sentences"] = SearchOutput.Sentences,
        ["csv"] = SearchOutput.Csv,
        ["tsv"] = SearchOutput.Tsv,
        ["parquet"] = SearchOutput.Parquet,
        ["html"] = SearchOutput.Page,
    };

    /// <summary>Chooses the output by its kind's name or, without one, by the extension of the file's name.</summary>
    /// <exception cref="EspalierException">The extension is not known.</exception>
    public void ChooseOutput(string? kind, string? path)
    {
        string extension = Path.GetExtension(FileKinds.Unpacked(path ?? "")).TrimStart('.').ToLowerInvariant();
        CorpusFormat? format = CorpusFormats.OfExtension(path) is { IsText: false } named ? named : null;
        kind ??= extension == "htm" ? "html" : extension;
        Output = OutputNames.TryGetValue(kind, out SearchOutput output) ? output
            : path is null ? SearchOutput.None
            : format is not null || extension is "" or "conll" ? SearchOutput.Sentences
            : throw new EspalierException(
                $"{path}: end the name in .csv, .tsv, .parquet, .html or a treebank's extension, such as .conllu");
        OutputFormat = Output == SearchOutput.Sentences ? format?.Name : null;
    }

    /// <summary>Whether the shards write the output, a sentence or a row at a time.</summary>
    public bool WritesMatches() => Output is not (SearchOutput.None or SearchOutput.Page) && !WritesClusters;

    /// <exception cref="RequestException">The request or a key is faulty.</exception>
    public Request Parse(string source = "request") => RequestParser.Parse(Request, Keys, source, KeptFields);

    /// <summary>How many matches are shown or drawn: by default all that were asked for and are not written.</summary>
    public int Shown() => Show ?? (int)Math.Min(MaxShown, Output switch
    {
        SearchOutput.Page => Limit ?? Sample ?? DefaultDrawn,
        SearchOutput.None when Keys.Length == 0 => Limit ?? Sample ?? DefaultShown,
        SearchOutput.None => Sample ?? 0,
        _ => 0,
    });

    /// <summary>
    /// Whether the shown matches keep their trees. Without a limit or a sample, every shard must offer as many matches
    /// as are shown, so a dashboard gets trees only for fewer of them.
    /// </summary>
    public bool DrawsMatches() => Output == SearchOutput.Page
        || (IsWatched && Shown() > 0 && Shown() <= ((Limit ?? Sample) is null ? DefaultDrawn : MaxWatched));

    /// <summary>How the output's rows are written, if it is a table.</summary>
    public RowStyle? Rows() => Output switch
    {
        SearchOutput.Csv => RowStyle.Csv,
        SearchOutput.Tsv => RowStyle.Tsv,
        SearchOutput.Parquet => RowStyle.Plain,
        _ => null,
    };

    /// <summary>What a reader must decode. DEPS takes long, and so is left out where it cannot matter.</summary>
    public Annotation AnnotationFor(Request request, CorpusFormat format)
    {
        bool needsEdges = request.UsesEdges || Output == SearchOutput.Sentences || DrawsMatches();
        return format.IsSdp ? (needsEdges ? Annotation.Graph : Annotation.None)
            : !request.UsesEdges ? (IsBasic && !needsEdges ? Annotation.None : Annotation.Given)
            : request.UsesEnhancedEdges && !IsBasic && format.IsUniversal ? Annotation.Given
            : Annotation.Tree;
    }

    /// <exception cref="EspalierException">A number is out of range, or two settings exclude each other.</exception>
    public void Check()
    {
        string? cause = Limit is not null && Sample is not null
                ? "a limit ends the search early, and a sample needs all of it; give only one of them"
            : WritesClusters && (Keys.Length == 0 || Rows() is null)
                ? "a table of counts needs a key, and is written as CSV, TSV or Parquet"
            : Cluster is not null && (Keys.Length == 0 || Cluster.Length != Keys.Length)
                ? "a cluster needs keys, and one value for each of them"
            : MinConfidence is not (null or (>= 0 and <= 1)) ? "the least confidence must be from 0 to 1"
            : Limit < 1 ? "the limit must be at least 1"
            : Sample is < 1 or > MaxSample ? $"a sample may have 1 to {MaxSample} matches"
            : Show is < 0 or > MaxShown ? $"0 to {MaxShown} matches can be shown; write more of them to a file"
            : Output == SearchOutput.Page && (Limit ?? Sample) > MaxShown ? $"a page draws {MaxShown} matches at most"
            : MaxSteps is < 1 or > Matcher.MaxSteps ? $"a sentence may have 1 to {Matcher.MaxSteps} steps"
            : null;
        if (cause is not null)
        {
            throw new EspalierException(cause);
        }
    }
}
