using System.Globalization;
using System.Text;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Formats.Records;
using Espalier.Formats.Treebanks;
using Espalier.Grains.Map;
using Espalier.Grains.Telemetry;
using Espalier.Pipelines;
using Espalier.Unicode;

namespace Espalier.Silo.Http.Process;

/// <summary>What a request to <c>/process</c> asks for. The constructor checks it, with UDPipe's messages.</summary>
internal sealed class ProcessRequest
{
    /// <summary>The answer is held in memory, and each further tree adds as much again.</summary>
    private const int MostTrees = 100;

    private readonly string _data;
    private readonly InputOptions _input;
    private readonly ParseOptions _steps;
    private readonly OutputFormat _output;
    private readonly bool _normalisesSpaces;

    public ProcessRequest(Arguments arguments, ServedModels models)
    {
        Served = models.Find(arguments["model"]);
        _data = arguments["data"] ?? throw new EspalierException("Required argument 'data' is missing.");
        NamedOptions input = arguments["tokenizer"] is { } options
            ? new NamedOptions("generic_tokenizer", options)
            : NamedOptions.Parse(arguments["input"] ?? "conllu");
        CorpusFormat format = input.Name switch
        {
            "conllu" => ConllUFormat.Instance,
            "horizontal" => WordsFormat.Horizontal,
            "vertical" => WordsFormat.Vertical,
            "generic_tokenizer" => input.Has("presegmented") ? RawTextFormat.Lines : RawTextFormat.Paragraphs,
            _ => throw new EspalierException($"Unknown input format '{input.Name}'."),
        };
        bool tokenises = format is RawTextFormat;
        bool tags = arguments["tagger"] is not (null or "none"), parses = arguments["parser"] is not (null or "none");
        Require(tokenises, Served.Model.HasTokeniser, "tokenizer");
        Require(tags, Served.Model.HasTagger, "tagger");
        Require(parses, Served.Model.HasParser, "parser");
        _input = new() { Format = format, TokenRanges = tokenises && input.Has("ranges"), CountSentences = true };
        _steps = new() { Tag = tags, Retag = tags, Parse = parses };
        _normalisesSpaces = tokenises && input.Has("normalized_spaces");
        _output = new OutputFormat(NamedOptions.Parse(arguments["output"] ?? "conllu"));
        ReadAlternatives(arguments);
    }

    public static FormField[] Fields { get; } =
    [
        new("data", FieldKind.Text, "The input, in UTF-8. It may be an uploaded file.", IsRequired: true),
        new("model", FieldKind.Text, "An id from /models, or its start up to a hyphen."),
        new("tokenizer", FieldKind.Text, "Tokenise. Options, joined by ';': presegmented, ranges, normalized_spaces."),
        new("tagger", FieldKind.Text, "Tag and lemmatise, unless it is 'none'."),
        new("parser", FieldKind.Text, "Parse, unless it is 'none'."),
        new("input", FieldKind.Text, "Without tokenizer: conllu, horizontal, vertical or generic_tokenizer."),
        new("output", FieldKind.Text, "conllu, horizontal, vertical, plaintext, matxin or epe."),
        new("confidence", FieldKind.Flag, "Write the probability of each word's head and relation in MISC."),
        new("k-best", FieldKind.Number, "Write this many of each sentence's best trees, up to 100."),
    ];

    public ServedModel Served { get; }

    /// <summary>The characters of the words that have been read.</summary>
    public long Characters { get; private set; }

    /// <summary>Tells of the sentences that the parser could not treat as usual.</summary>
    public string[] Notices { get; private set; } = [];

    public ReadOnlyMemory<byte> Run(TextPipeline pipeline, CancellationToken cancellation)
    {
        try
        {
            byte[] data = Encoding.UTF8.GetBytes(Nfc.Normalise(_data));
            long sentences = 0, words = 0;
            foreach (Sentence sentence in pipeline.Run(data, "data", _input, _steps))
            {
                cancellation.ThrowIfCancellationRequested();
                if (_normalisesSpaces)
                {
                    sentence.NormaliseSpaces();
                }

                Count(sentence);
                _output.Write(sentence);
                (sentences, words) = (sentences + 1, words + sentence.WordCount);
            }

            Instruments.Processed("process", sentences, words);
            var tally = new Tally();
            pipeline.Summarise(tally);
            Notices = [.. tally.Group(Notice.Group).Where(notice => notice.Value > 0)
                .Select(notice => FormattableString.Invariant($"{notice.Value} sentence(s) {notice.Key}"))];
            return _output.Finish();
        }
        catch (EspalierException error)
        {
            throw new EspalierException($"Cannot read input data: {error.Message}", error);
        }
    }

    private static void Require(bool isAsked, bool isThere, string step)
    {
        if (isAsked && !isThere)
        {
            throw new EspalierException($"The required model does not contain a {step}!");
        }
    }

    /// <summary>UDPipe has neither argument. An empty <c>confidence</c> is set, as its switches are.</summary>
    private void ReadAlternatives(Arguments arguments)
    {
        _steps.Confidence = arguments["confidence"] switch
        {
            null or "false" or "0" => false,
            "" or "true" or "1" or "on" => true,
            _ => throw new EspalierException("The argument 'confidence' takes true or false."),
        };
        _steps.KBest = arguments["k-best"] is not { } text ? null
            : int.TryParse(text, CultureInfo.InvariantCulture, out int count) && count is >= 1 and <= MostTrees ? count
            : throw new EspalierException($"The argument 'k-best' takes a number from 1 to {MostTrees}.");
        bool isAsked = _steps.Confidence || _steps.KBest is not null;
        string? fault = isAsked && NamedOptions.Parse(arguments["output"] ?? "conllu").Name != "conllu"
            ? "only the output 'conllu' holds confidences and k-best trees"
            : Served.Model.Fault(_steps);
        if (fault is not null)
        {
            throw new EspalierException($"Cannot process the request: {fault}.");
        }
    }

    private void Count(Sentence sentence)
    {
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            foreach (byte unit in sentence.Word(word, Column.Form))
            {
                Characters += (unit & 0xC0) == 0x80 ? 0 : 1;
            }
        }
    }
}
