using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;

namespace Espalier.Parsers.ShiftReduce;

/// <summary>Beam search over a graph-structured stack (Huang and Sagae 2010), in time linear in the sentence.</summary>
/// <remarks>
/// A state stands for all derivations of one length with one <see cref="Kernel"/>, and has the best one's score. Its
/// origin is the state that shifting its top tree's first word made; its predecessors are all that shifted into that.
/// <code>
/// shift from q:              score(q) + shift(q)
/// arc from q, predecessor p: score(p) + shift(p) + inside(q) + arc(q),  inside(q) = score(q) − score(origin(q))
/// </code>
/// A kernel and a step fix the origin, so a merged state has the same predecessors whichever way it was reached.
/// </remarks>
internal sealed class MergingBeam(TransitionScorer scorer, int width, bool singleRoot)
{
    /// <summary>A step has at most width + 2 width² candidates.</summary>
    private const int CandidateBits = 20;
    private const int Nothing = -1;

    private State[] _states = [];
    private Candidate[] _candidates = new Candidate[64];

    /// <summary>Each candidate's negated score above its number: sorted, best first and ties by age.</summary>
    private long[] _order = new long[64];

    /// <summary>Where each step's states begin. They are in order of score.</summary>
    private int[] _steps = [];
    private int[] _pending = [];
    private int _candidateCount;

    public int StateCount { get; private set; }

    public long BestScore(int step) => _states[_steps[step]].Score;

    /// <param name="words">The sentence, for which the scorer is prepared.</param>
    /// <param name="oracle">In training, the source of margins.</param>
    [MethodImpl(Hot.Path)]
    public void Search(WordAtoms words, TransitionOracle? oracle = null)
    {
        int length = 2 * words.Count;
        Span<int> steps = Buffers.Take(ref _steps, length + 1);
        Buffers.Take(ref _states, (length * width) + 1)[0] = new State { Kernel = Kernel.Initial(words.None) };
        (steps[0], StateCount) = (0, 1);
        for (int step = 1; step <= length; step++)
        {
            (steps[step], _candidateCount) = (StateCount, 0);
            for (int state = steps[step - 1]; state < steps[step]; state++)
            {
                Expand(state, words.None, oracle);
            }

            Select(words);
        }
    }

    /// <summary>Writes the best derivation that has as many steps as the span.</summary>
    public void Trace(Span<Transition> transitions)
    {
        Span<int> pending = Buffers.Take(ref _pending, transitions.Length);
        (int state, int depth) = (_steps[transitions.Length], 0);
        for (int step = transitions.Length - 1; step >= 0; step--)
        {
            Candidate best = _states[state].Best;
            (transitions[step], state) = (best.Transition, best.From);
            if (best.Transition != Transition.Shift)
            {
                pending[depth++] = best.Predecessor;
            }
            else if (depth > 0)
            {
                // A later arc chose which of the merged stacks lies below this word.
                state = pending[--depth];
            }
        }
    }

    [MethodImpl(Hot.Path)]
    private void Expand(int from, int none, TransitionOracle? oracle)
    {
        ref State state = ref _states[from];
        Vector128<int> scores = scorer.Score(state.Kernel, oracle);
        state.ShiftedScore = state.Score + scores[(int)Transition.Shift];
        if (state.Kernel.Allows(Transition.Shift, none, singleRoot))
        {
            Propose(new(Transition.Shift, from, Nothing), state.ShiftedScore);
        }

        ref State origin = ref _states[state.Origin];
        for (Transition arc = Transition.LeftArc; arc <= Transition.RightArc; arc++)
        {
            if (state.Kernel.Allows(arc, none, singleRoot))
            {
                long inside = state.Score - origin.Score + scores[(int)arc];
                for (int below = origin.Best.From; below != Nothing; below = _states[below].NextPredecessor)
                {
                    Propose(new(arc, from, below), _states[below].ShiftedScore + inside);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Propose(Candidate candidate, long score)
    {
        if (_candidateCount == _candidates.Length)
        {
            Array.Resize(ref _candidates, 2 * _candidateCount);
            Array.Resize(ref _order, 2 * _candidateCount);
        }

        _candidates[_candidateCount] = candidate;
        _order[_candidateCount] = (-score << CandidateBits) + _candidateCount;
        _candidateCount++;
    }

    /// <summary>Makes the next step's states. A shift may still merge into one when the beam is full.</summary>
    [MethodImpl(Hot.Path)]
    private void Select(WordAtoms words)
    {
        Span<long> order = _order.AsSpan(0, _candidateCount);
        order.Sort();
        int first = StateCount;
        foreach (long key in order)
        {
            Candidate candidate = _candidates[key & ((1 << CandidateBits) - 1)];
            (bool shifts, bool full) = (candidate.Transition == Transition.Shift, StateCount - first == width);
            if (full && !shifts)
            {
                continue;
            }

            ref State from = ref _states[candidate.From];
            Kernel kernel = shifts
                ? from.Kernel.Shift(words.None)
                : from.Kernel.Reduce(candidate.Transition, _states[candidate.Predecessor].Kernel, words);
            int same = Find(kernel, first);
            if (same == Nothing && !full)
            {
                ref State state = ref _states[StateCount];
                (state.Kernel, state.Best, state.Score) = (kernel, candidate, -(key >> CandidateBits));
                state.Origin = shifts ? StateCount : _states[candidate.Predecessor].Origin;
                state.NextPredecessor = Nothing;
                StateCount++;
            }
            else if (same != Nothing && shifts)
            {
                ref State best = ref _states[_states[same].Best.From];
                (from.NextPredecessor, best.NextPredecessor) = (best.NextPredecessor, candidate.From);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Find(in Kernel kernel, int first)
    {
        for (int state = first; state < StateCount; state++)
        {
            ref Kernel other = ref _states[state].Kernel;
            if (other.Top.Head == kernel.Top.Head && other.Second.Head == kernel.Second.Head && other == kernel)
            {
                return state;
            }
        }

        return Nothing;
    }

    private readonly record struct Candidate(Transition Transition, int From, int Predecessor);

    private struct State()
    {
        public Kernel Kernel;
        public Candidate Best;
        public long Score;
        public long ShiftedScore;
        public int Origin;

        /// <summary>Links the states that shifted into the same state, from the best of them on.</summary>
        public int NextPredecessor = Nothing;
    }
}
