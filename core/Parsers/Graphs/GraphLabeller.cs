using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;

namespace Espalier.Parsers.Graphs;

/// <summary>Labels each arc between words on its own.</summary>
internal sealed class GraphLabeller(GraphModel model, Weights weights, TreePaths paths)
{
    private readonly FeatureScorer _scorer = new(model.Labelling, weights);
    private readonly LabelPatterns _patterns = new();
    private readonly int[] _scores = new int[(model.Labels.Length + 15) & ~15];
    private readonly int[] _roles = new int[TreePaths.RoleCount];

    public void Prepare(Sentence sentence)
    {
        _scorer.Prepare(paths.Words);
        _patterns.Read(sentence);
    }

    /// <summary>The result is valid until the next call.</summary>
    public ReadOnlySpan<byte> Label(Sentence sentence, int head, int dependent)
    {
        Score(head, dependent);
        return _patterns.Fill(sentence, dependent, model.Labels[Best()]);
    }

    /// <summary>An arc teaches nothing if the predicted tree turns its label into no pattern of the model.</summary>
    public void Learn(Sentence sentence, WordGraph gold, SeededRandom random)
    {
        Prepare(sentence);
        _scorer.DropOut(model.Dropout, random);
        foreach (GraphArc arc in gold.Arcs)
        {
            if (arc.Head > 0 && model.NumberOf(_patterns.Abstract(sentence, arc)) is >= 0 and int correct)
            {
                ReadOnlySpan<int> rows = Score(arc.Head, arc.Dependent);
                _scores[correct] -= model.LabelMargin;
                if (Best() is int rival && rival != correct)
                {
                    _scorer.Update(rows, correct, Perceptron.Unit);
                    _scorer.Update(rows, rival, -Perceptron.Unit);
                }
            }
        }
    }

    /// <summary>A feature owns a whole row of weights, so its contexts are scattered, not kept adjacent.</summary>
    private ReadOnlySpan<int> Score(int head, int dependent)
    {
        paths.Describe(head, dependent, _roles, out Vector256<uint> context);
        ReadOnlySpan<int> rows = _scorer.Indexes(_roles, 0x9E3779B1 * context);
        _scorer.SumRows(rows, _scores);
        return rows;
    }

    [MethodImpl(Hot.Path)]
    private int Best()
    {
        int best = 0;
        for (int label = 1; label < model.Labels.Length; label++)
        {
            best = _scores[label] > _scores[best] ? label : best;
        }

        return best;
    }
}
