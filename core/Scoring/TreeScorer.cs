using Espalier.Formats;

namespace Espalier.Scoring;

/// <summary>Adds up the UD or CoNLL-X metrics over aligned words. docs/evaluation.md defines each of them.</summary>
internal sealed class TreeScorer(CorpusFormat format, EvaluationOptions options)
{
    private readonly bool _universal = format.IsUniversal;
    private readonly SpanCounter _tokens = new();
    private readonly SpanCounter _sentences = new();
    private readonly Totals _gold = new();
    private readonly Totals _system = new();
    private long _aligned, _alignedContent;
    private long _upos, _xpos, _features, _allTags, _lemmas;
    private long _uas, _las, _labels, _wholeLas, _roots, _clas, _mlas, _blex, _elas, _eulas;
    private long _unlabelledMatches, _labelledMatches, _nonProjective;

    /// <summary>What the best tree of each sentence adds to LAS, once a sentence has had several.</summary>
    private long? _oracleGain;
    private ConfidenceCounter? _confidences;

    /// <summary>Adds a sentence of either file to that file's totals.</summary>
    public void Count(bool isGold, ScoredSentence sentence, string file)
    {
        Totals totals = isGold ? _gold : _system;
        totals.Sentences++;
        _oracleGain ??= !isGold && sentence.RightInTrees.Length > 0 ? 0 : null;
        _sentences.Add(isGold, sentence.Span);
        for (int index = 1; index <= sentence.Source.WordCount; index++)
        {
            var word = new WordRef(sentence, index);
            if (index == 1 || sentence.TokenRowOf(index) != sentence.TokenRowOf(index - 1))
            {
                _tokens.Add(isGold, word.Span);
            }

            int arcs = _universal ? CountEnhancedArcs(word, file) : 0;
            if (IsScored(word))
            {
                totals.Words++;
                totals.Roots += word.Head == 0 ? 1 : 0;
                totals.NonProjectiveArcs += word.IsNonProjective ? 1 : 0;
                totals.ContentWords += sentence.KindOf(index) == RelationKind.Content ? 1 : 0;
                totals.EnhancedArcs += arcs;
                if (!isGold && Confidence.Of(sentence.Source, index) is { } confidence)
                {
                    (_confidences ??= new()).Add(confidence);
                }
            }
        }
    }

    /// <summary>Scores a gold sentence whose partners are final.</summary>
    /// <param name="gold">The sentence.</param>
    /// <param name="system">The system sentence in which it starts.</param>
    public void Score(ScoredSentence gold, ScoredSentence system)
    {
        (long uas, long las) = (_uas, _las);
        for (int index = 1; index <= gold.Source.WordCount; index++)
        {
            var word = new WordRef(gold, index);
            if (gold.Partners[index] is { Exists: true } partner && IsScored(word) && IsScored(partner))
            {
                ScoreWord(word, partner);
            }
        }

        if (gold.Span == system.Span && ScoredWords(gold) is var words && words == ScoredWords(system))
        {
            _unlabelledMatches += _uas - uas == words ? 1 : 0;
            _labelledMatches += _las - las == words ? 1 : 0;
        }
    }

    public EvaluationReport Report()
    {
        Metric Words(string name, long correct) => new(name, correct, _gold.Words, _system.Words, _aligned);
        Metric Content(string name, long correct) =>
            new(name, correct, _gold.ContentWords, _system.ContentWords, _alignedContent);
        Metric Arcs(string name, long correct) => new(name, correct, _gold.EnhancedArcs, _system.EnhancedArcs);
        Metric[] IfUniversal(params Metric[] metrics) => _universal ? metrics : [];
        Metric crossing = new("NonProj", _nonProjective, _gold.NonProjectiveArcs, _system.NonProjectiveArcs);

        return new(format,
        [
            _tokens.ToMetric("Tokens"),
            _sentences.ToMetric("Sentences"),
            new("Words", _aligned, _gold.Words, _system.Words),
            Words("UPOS", _upos),
            Words("XPOS", _xpos),
            .. IfUniversal(Words("UFeats", _features), Words("AllTags", _allTags)),
            Words("Lemmas", _lemmas),
            Words("UAS", _uas),
            Words("LAS", _las),
            .. IfUniversal(Content("CLAS", _clas), Content("MLAS", _mlas), Content("BLEX", _blex)),
            .. IfUniversal(Arcs("ELAS", _elas), Arcs("EULAS", _eulas), Words("FullLAS", _wholeLas)),
            Words("LA", _labels),
            new("UCM", _unlabelledMatches, _gold.Sentences, _system.Sentences),
            new("LCM", _labelledMatches, _gold.Sentences, _system.Sentences),
            new("Root", _roots, _gold.Roots, _system.Roots),
            .. crossing.Gold + crossing.System > 0 ? [crossing] : Array.Empty<Metric>(),
            .. _oracleGain is { } gain ? [Words("OracleLAS", _las + gain)] : Array.Empty<Metric>(),
        ])
        {
            Confidence = _confidences?.Scores(),
        };
    }

    private static int CountEnhancedArcs(WordRef word, string file)
    {
        Sentence sentence = word.Sentence.Source;
        int count = 0;
        for (var arcs = new EnhancedArcs(word[Column.Deps]); arcs.MoveNext(); count++)
        {
            if ((uint)arcs.Head > sentence.WordCount)
            {
                throw new InputException(
                    file,
                    sentence.Line + sentence.RowOfWord(word.Index),
                    $"DEPS {Symbols.Quote(word[Column.Deps])} is not a list of head:relation within the sentence");
            }
        }

        return count;
    }

    private static bool Same(WordRef gold, WordRef system, Column column) => gold[column].SequenceEqual(system[column]);

    private static bool SameRelation(WordRef gold, WordRef system) =>
        Universal.Relation(gold[Column.Deprel]).SequenceEqual(Universal.Relation(system[Column.Deprel]));

    private static bool SameFeatures(WordRef gold, WordRef system) =>
        Universal.SameFeatures(gold[Column.Feats], system[Column.Feats]);

    /// <summary>Whether two heads of aligned words are both the root, or are aligned themselves.</summary>
    private static bool SameHead(WordRef gold, int goldHead, WordRef system, int systemHead) => goldHead == 0
        ? systemHead == 0
        : gold.Sentence.Partners[goldHead] is var head && head.Index == systemHead && head.Sentence == system.Sentence;

    private static bool SameFunctionalChildren(WordRef gold, WordRef system)
    {
        var child = new WordRef(gold.Sentence, gold.Sentence.FirstFunctionalChild(gold.Index));
        var other = new WordRef(system.Sentence, system.Sentence.FirstFunctionalChild(system.Index));
        while (child.Exists && other.Exists && gold.Sentence.Partners[child.Index] == other
            && SameRelation(child, other) && Same(child, other, Column.Upos) && SameFeatures(child, other))
        {
            child = child with { Index = gold.Sentence.NextFunctionalSibling(child.Index) };
            other = other with { Index = system.Sentence.NextFunctionalSibling(other.Index) };
        }

        return !child.Exists && !other.Exists;
    }

    private bool IsScored(WordRef word) => !options.NoPunctuation || !Punctuation.IsPunctuation(word[Column.Form]);

    private int ScoredWords(ScoredSentence sentence)
    {
        int count = 0;
        for (int index = 1; index <= sentence.Source.WordCount; index++)
        {
            count += IsScored(new WordRef(sentence, index)) ? 1 : 0;
        }

        return count;
    }

    private void ScoreWord(WordRef gold, WordRef system)
    {
        bool upos = Same(gold, system, Column.Upos);
        bool xpos = Same(gold, system, Column.Xpos);
        bool features = _universal && SameFeatures(gold, system);
        bool lemma = Same(gold, system, Column.Lemma) || Cells.IsUnset(gold[Column.Lemma]);
        bool head = SameHead(gold, gold.Head, system, system.Head);
        bool wholeLabel = Same(gold, system, Column.Deprel);
        bool label = wholeLabel || (_universal && SameRelation(gold, system));
        _aligned++;
        _upos += upos ? 1 : 0;
        _xpos += xpos ? 1 : 0;
        _features += features ? 1 : 0;
        _allTags += upos && xpos && features ? 1 : 0;
        _lemmas += lemma ? 1 : 0;
        _uas += head ? 1 : 0;
        _las += head && label ? 1 : 0;
        _wholeLas += head && wholeLabel ? 1 : 0;
        _labels += label ? 1 : 0;
        _roots += head && gold.Head == 0 ? 1 : 0;
        _nonProjective += head && gold.IsNonProjective && system.IsNonProjective ? 1 : 0;
        if (gold.Sentence.KindOf(gold.Index) == RelationKind.Content)
        {
            _alignedContent++;
            _clas += head && label ? 1 : 0;
            _blex += head && label && lemma ? 1 : 0;
            _mlas += head && label && upos && features && SameFunctionalChildren(gold, system) ? 1 : 0;
        }

        if (_universal)
        {
            ScoreEnhancedArcs(gold, system);
        }

        if (head && label && _confidences is not null && Confidence.In(system[Column.Misc]) is { } confidence)
        {
            _confidences.MarkRight(confidence);
        }

        if (system.Sentence.LaterTrees.Count > 0)
        {
            ScoreLaterTrees(gold, system, isRightInFirst: head && label);
        }
    }

    /// <summary>A sentence's words may be scored with several gold sentences, so its gain is kept up to date.</summary>
    private void ScoreLaterTrees(WordRef gold, WordRef system, bool isRightInFirst)
    {
        int[] right = system.Sentence.RightInTrees;
        _oracleGain -= right.Max() - right[0];
        right[0] += isRightInFirst ? 1 : 0;
        foreach ((int index, Sentence tree) in system.Sentence.LaterTrees.Index())
        {
            ReadOnlySpan<byte> label = tree.Word(system.Index, Column.Deprel), wanted = gold[Column.Deprel];
            bool isLabelled = _universal
                ? Universal.Relation(label).SequenceEqual(Universal.Relation(wanted))
                : label.SequenceEqual(wanted);
            right[index + 1] += isLabelled && SameHead(gold, gold.Head, system, tree.Heads[system.Index]) ? 1 : 0;
        }

        _oracleGain += right.Max() - right[0];
    }

    /// <summary>Every matching pair scores, as in the UD scorer, so EULAS can count one arc twice.</summary>
    private void ScoreEnhancedArcs(WordRef gold, WordRef system)
    {
        for (var wanted = new EnhancedArcs(gold[Column.Deps]); wanted.MoveNext();)
        {
            for (var found = new EnhancedArcs(system[Column.Deps]); found.MoveNext();)
            {
                if (SameHead(gold, wanted.Head, system, found.Head))
                {
                    bool whole = wanted.Label.SequenceEqual(found.Label);
                    _elas += whole ? 1 : 0;
                    _eulas += whole || Universal.SamePath(wanted.Label, found.Label) ? 1 : 0;
                }
            }
        }
    }

    private sealed class Totals
    {
        public long Sentences { get; set; }

        public long Words { get; set; }

        public long ContentWords { get; set; }

        public long Roots { get; set; }

        public long NonProjectiveArcs { get; set; }

        public long EnhancedArcs { get; set; }
    }
}
