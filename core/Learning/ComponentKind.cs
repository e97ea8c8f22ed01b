using System.Globalization;
using Espalier.Corpora;
using Espalier.Formats;

namespace Espalier.Learning;

/// <summary>A family of components: how to shape one for a treebank, and how to open one from a model.</summary>
internal abstract class ComponentKind
{
    public abstract string Name { get; }

    /// <summary>One line for the command's help.</summary>
    public abstract string Summary { get; }

    /// <summary>The options of <c>train</c> that this kind takes.</summary>
    public virtual IReadOnlyList<ComponentOption> Options => [];

    /// <summary>The gold structure that it learns from.</summary>
    public virtual Annotation Annotation => Annotation.Tree;

    public virtual int DefaultEpochs => 12;

    /// <summary>The parts that a model runs before this one, and that are trained with it.</summary>
    public virtual IReadOnlyList<ComponentKind> Earlier => [];

    /// <summary>
    /// Into how many folds the training data is cut, so that later parts learn from this one's predictions on unseen
    /// sentences. With none they learn from the gold annotation.
    /// </summary>
    public virtual int Folds => 0;

    /// <summary>The names of the resources that it can use. Those that training has are in its spec.</summary>
    public virtual IReadOnlyList<string> Resources => [];

    /// <summary>Whether it also learns from silver data, which is raw text that a teacher has annotated.</summary>
    public virtual bool LearnsFromSilver => false;

    /// <summary>How it learns best from this many words. The user's options override the answer.</summary>
    public virtual Schedule ScheduleFor(Schedule usual, long words) => usual;

    /// <summary>A spec that holds only the options' defaults.</summary>
    public ComponentSpec NewSpec()
    {
        var spec = new ComponentSpec(Name);
        foreach (ComponentOption option in Options.Where(option => !option.IsStoredOnlyIfGiven))
        {
            spec.Set(option.Name, option.TextIn(spec));
        }

        return spec;
    }

    /// <summary>Counts what <see cref="Configure"/> needs to know of the training data.</summary>
    public abstract ISentenceProcessor CreateCensus();

    /// <summary>Adds what follows from the training data to a spec that already holds the options.</summary>
    public abstract void Configure(ComponentSpec spec, Tally census);

    /// <summary>Changes a configured spec to suit a treebank of this many words, if it is all that there is.</summary>
    public virtual void Adapt(ComponentSpec spec, long words)
    {
    }

    /// <summary>
    /// Makes room in a trained spec for what further data brings, such as new labels. Every weight keeps its place.
    /// </summary>
    public virtual void Extend(ComponentSpec spec, Tally census)
    {
    }

    /// <exception cref="InvalidDataException">The spec is not one of this kind.</exception>
    public abstract Component Open(ComponentSpec spec);

    /// <summary>Whether the parser refuses no sentence, and is so fast that a batch holds no thread for long.</summary>
    public virtual bool TakesBatches(ComponentSpec spec) => false;
}

/// <summary>How often a component sees the training data, in how many shards, and how often these are mixed.</summary>
internal sealed record Schedule(int Epochs, int Shards, int RoundsPerEpoch)
{
    /// <summary>Without dev data, whether sentences are held out to choose the epoch, or the last is kept.</summary>
    public bool HoldsOut { get; init; } = true;

    /// <summary>No earlier epoch is kept. Among a few held-out sentences, one often comes out best by chance.</summary>
    public int LeastEpochs { get; init; }

    /// <summary>How many times a perceptron is trained, in different orders. The model has the mean weights.</summary>
    public int Runs { get; init; } = 1;
}

/// <summary>A whole-number option of <c>train</c>, named without its dashes. A switch has the values 0 and 1.</summary>
internal sealed record ComponentOption(string Name, string Description, int Default, int Least, int Most)
{
    public bool IsSwitch { get; private init; }

    /// <summary>Whether its value is text instead, which is empty unless it is given.</summary>
    public bool IsText { get; private init; }

    /// <summary>Whether its text is a grammar. The command line names a file, and passes on what that holds.</summary>
    public bool IsGrammar { get; init; }

    /// <summary>
    /// Whether a spec lacks it unless it was given. An option that is added to a released parser must be of this sort,
    /// so that stored models still open and stored jobs end with the same bytes.
    /// </summary>
    public bool IsStoredOnlyIfGiven { get; init; }

    public static ComponentOption Text(string name, string description) =>
        new(name, description, 0, 0, 0) { IsText = true };

    public static ComponentOption Switch(string name, string description) =>
        new(name, description, 0, 0, 1) { IsSwitch = true };

    /// <summary>Its value in a spec, or its default if the spec lacks it.</summary>
    public string TextIn(ComponentSpec spec) =>
        spec.Has(Name) ? spec.Text(Name) : IsText ? "" : Default.ToString(CultureInfo.InvariantCulture);

    /// <summary>Whether this switch is on in a spec.</summary>
    public bool IsSet(ComponentSpec spec) => spec.Has(Name) && spec.Flag(Name);
}
