using System.Runtime.CompilerServices;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Text.Tokenising;
using Espalier.Unicode;

namespace Espalier.Text.Typography;

/// <summary>
/// Shows the parts of a model a sentence without its typography: <c>Apply</c> folds FORM and LEMMA in place, and
/// <c>Restore</c> puts back what was typed. It owns scratch memory, so each thread has its own.
/// </summary>
/// <param name="truecaser">Recases sentences in capitals, or null to leave them.</param>
/// <param name="lemmas">Spells predicted lemmas as the treebank does, or null to leave them plain.</param>
internal sealed class FoldedForms(Truecaser? truecaser = null, LemmaSpelling? lemmas = null)
{
    /// <summary>A key in a model's record of its training. Without it, the parts learned words as typed.</summary>
    public const string VersionKey = "folding";

    private readonly TypedForms _last = new();
    private byte[] _buffer = [];

    /// <summary>What a model's parts need, or null if they expect words as typed.</summary>
    /// <exception cref="EspalierException">The model folds in a way that this program does not know.</exception>
    public static FoldedForms? For(ComponentSpec training, ModelPart firstPart)
    {
        if (!training.Has(VersionKey))
        {
            return null;
        }

        if (training.List(VersionKey) is not [Folding.Version])
        {
            throw new EspalierException("the model is too new: this program does not fold characters as it does");
        }

        return firstPart.Component is TokeniserModel { FoldsTypography: true } tokeniser
            ? new(new Truecaser(tokeniser.Lexicon, new Classifier(firstPart.Weights)), tokeniser.Lemmas)
            : new();
    }

    public void Apply(Sentence sentence) => Apply(sentence, _last);

    /// <summary>Takes the sentence of the last <see cref="Apply(Sentence)"/>, or a copy with predictions.</summary>
    public void Restore(Sentence sentence) => Restore(sentence, _last);

    /// <summary>For several sentences at a time, each with its own record of what was typed.</summary>
    [MethodImpl(Hot.Path)]
    public void Apply(Sentence sentence, TypedForms record)
    {
        record.Changed.Clear();
        bool recases = truecaser is not null && Truecaser.IsInCapitals(sentence);
        bool isPlain = !Folding.MayChange(sentence.Bytes);
        bool isQuoted = false;
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            Span<Slice> cells = sentence.Cells(sentence.RowOfWord(word));
            var typed = new TypedWord(word, cells[(int)Column.Form], cells[(int)Column.Lemma]);
            if (!recases && !MayChange(sentence[typed.Form], isPlain) && !MayChange(sentence[typed.Lemma], isPlain))
            {
                continue;
            }

            ReadOnlySpan<byte> form = Folding.Fold(sentence[typed.Form], ref _buffer);
            bool isQuote = form is [(byte)'"'];
            if (isQuote)
            {
                // Which glyph opens a quotation differs by language and by writer, so only its place decides.
                isQuoted = !isQuoted && !IsAtEnd(sentence, word);
                form = isQuoted ? "“"u8 : "”"u8;
            }

            bool isChanged = Replace(sentence, ref cells[(int)Column.Form], form);
            ReadOnlySpan<byte> lemma = Folding.Fold(sentence[typed.Lemma], ref _buffer);
            isChanged |= Replace(sentence, ref cells[(int)Column.Lemma], lemma);
            if (isChanged || isQuote || recases)
            {
                record.Changed.Add(typed);
            }
        }

        if (recases)
        {
            truecaser!.Recase(sentence);
        }

        record.PredictedFrom = sentence.Bytes.Length;
    }

    [MethodImpl(Hot.Path)]
    public void Restore(Sentence sentence, TypedForms record)
    {
        foreach (TypedWord typed in record.Changed)
        {
            Span<Slice> cells = sentence.Cells(sentence.RowOfWord(typed.Word));
            cells[(int)Column.Form] = typed.Form;
            if (cells[(int)Column.Lemma].Start < record.PredictedFrom)
            {
                cells[(int)Column.Lemma] = typed.Lemma;
            }
            else
            {
                RespellLemma(sentence, cells);
            }
        }

        for (int word = 1; lemmas is { HasOwnApostrophe: true } && word <= sentence.WordCount; word++)
        {
            Span<Slice> cells = sentence.Cells(sentence.RowOfWord(word));
            if (cells[(int)Column.Lemma].Start >= record.PredictedFrom
                && sentence.Word(word, Column.Lemma).Contains((byte)'\''))
            {
                RespellLemma(sentence, cells);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool MayChange(ReadOnlySpan<byte> word, bool isInPlainSentence) =>
        word is [(byte)'"' or (byte)'\'' or (byte)'-', ..] || (!isInPlainSentence && Folding.MayChange(word));

    /// <summary>Whether at most a last punctuation mark follows a word that is not the first.</summary>
    private static bool IsAtEnd(Sentence sentence, int word) => word > 1 && (word == sentence.WordCount
        || (word + 1 == sentence.WordCount && Punctuation.IsPunctuation(sentence.Word(word + 1, Column.Form))));

    private static bool Replace(Sentence sentence, ref Slice cell, ReadOnlySpan<byte> value)
    {
        if (value.SequenceEqual(sentence[cell]))
        {
            return false;
        }

        cell = sentence.Store(value);
        return true;
    }

    private void RespellLemma(Sentence sentence, Span<Slice> cells)
    {
        ReadOnlySpan<byte> lemma = sentence[cells[(int)Column.Lemma]];
        lemma = lemmas is null
            ? Folding.Fold(lemma, ref _buffer)
            : lemmas.Respell(lemma, sentence[cells[(int)Column.Form]], ref _buffer);
        Replace(sentence, ref cells[(int)Column.Lemma], lemma);
    }
}

internal readonly record struct TypedWord(int Word, Slice Form, Slice Lemma);

/// <summary>What <see cref="FoldedForms"/> needs to restore one sentence.</summary>
internal sealed class TypedForms
{
    public List<TypedWord> Changed { get; } = [];

    /// <summary>A cell that lies at or after this offset in the sentence's bytes was predicted.</summary>
    public int PredictedFrom { get; set; }
}
