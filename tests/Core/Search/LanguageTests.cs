using Espalier.Tests.Formats;

namespace Espalier.Tests.Search;

/// <summary>What random requests do not reach: how a sentence becomes a graph, regular expressions, and keys.</summary>
public sealed class LanguageTests
{
    private static readonly string Treebank = Inline.Tabbed("""
        # newdoc id = d1
        # source = blog
        # sent_id = s1
        # speaker = Ann
        1-2 Don't _ _ _ _ _ _ _ _
        1 Do do AUX VB Mood=Imp 3 aux 3:aux _
        2 n't not PART RB _ 3 advmod 3:advmod Case=Gen|Gloss=a.b
        3 like like VERB VB Number[psor]=Sing|PronType=Int,Rel 0 root 0:root Duration=130
        3.1 likes like VERB _ _ _ _ 3:conj:and _
        4 _ _ SYM _ _ 3 obj 3:obj|3.1:obj Gloss=x|odd
        5 ! ! PUNCT _ _ 3 punct 3:punct Duration=20.5

        # sent_id = s2
        1 Été été NOUN _ _ 3 nsubj:pass _ wordform=été
        2 , , PUNCT _ _ 4 punct _ _
        3 𐌰𐌱 a~b VERB _ ExtPos=ADV 0 root _ _
        4 likes "q" NOUN _ _ 1 mod/m _ _
        5 too too ADV _ _ 1 conj _ _
        """);

    [Theory]
    [InlineData("X [!upos]", "__0__ __0__")]
    [InlineData("X [form=\"__0__\", textform]", "")]
    [InlineData("X [!lemma, upos]", "_")]
    [InlineData("X [deprel]", "")]
    [InlineData("X [Number__psor=Sing]", "like")]
    [InlineData("X [PronType=Int]", "")]
    [InlineData("X [PronType=\"Int,Rel\"]", "like")]
    [InlineData("X [Case]", "")]
    [InlineData("X [__MISC__Case=Gen]", "n't")]
    [InlineData("X [Gloss]", "n't")]
    [InlineData("X [__RAW_MISC__=\"Gloss=x|odd\"]", "_")]
    [InlineData("X [textform=\"Don't\"]", "Do")]
    [InlineData("X [textform=\"_\"]", "n't likes")]
    [InlineData("X [wordform=\"__EMPTY__\"|\"été\"|\"n't\"]", "n't likes Été")]
    [InlineData("X [lemma=\"\\\"q\\\"\"|\"a b\"]", "𐌰𐌱 likes")]
    [InlineData("X [lemma=\"e\u0301te\u0301\"]", "Été")]
    [InlineData("X [ExtPos=ADV/upos=ADV]", "𐌰𐌱 too")]
    [InlineData("X []; X.ExtPos/upos = \"VERB\"", "like likes")]
    [InlineData("X [upos=VERB|NOUN]; X [upos<>VERB] % a comment }\n", "Été likes")]
    [InlineData("X []; X.Duration > 100", "like")]
    [InlineData("X [form=re\"lik\"]", "")]
    [InlineData("X [form=re\"Do|too\"]", "")]
    [InlineData("X [form=re\"\\(D\\|t\\)o+\"]", "Do too")]
    [InlineData("X [form=re\"[^]a-z_-]\"]", "! ,")]
    [InlineData("X [form=re\"..\"]", "Do 𐌰𐌱")]
    [InlineData("X [form=/[𐌰-𐌲]+/]", "𐌰𐌱")]
    [InlineData("X [form=/like|likes/]", "like")]
    [InlineData("X [form=/(like|likes)$/]", "like likes likes")]
    [InlineData("X [form=/éTÉ|do/i]", "Do Été")]
    [InlineData("X [form=/[[:upper:]].*/]", "Do Été")]
    [InlineData("X [lemma<>/\\w+/]", "! , 𐌰𐌱 likes")]
    [InlineData("* -[re\"E:c.*\"]-> X", "likes")]
    [InlineData("* -[1=mod, type=m]-> X", "likes")]
    [InlineData("Y -[obj]-> X; Y -[obj]-> X", "_")]
    [InlineData("Y [lemma=like, Duration]; X []; delta(Y,X) = 2", "_")]
    [InlineData("X [upos=VERB]; global.is_tree", "𐌰𐌱")]
    [InlineData("X [upos=VERB]; global.is_forest; global.is_not_cyclic; global.is_projective", "like likes")]
    [InlineData("X [upos=VERB]; !meta.speaker", "𐌰𐌱")]
    [InlineData("X [upos=VERB]; meta.source = blog", "like likes")]
    [InlineData("X [upos=VERB]; doc.source = blog", "like likes 𐌰𐌱")]
    public void APatternFindsTheseWords(string clauses, string forms)
    {
        IEnumerable<SearchMatch> matches = SearchRequest.Parse($"pattern{{{clauses}}}").Find(Searched.Stream(Treebank));

        Assert.Equal(forms, string.Join(' ', matches.Select(match => match.Nodes["X"].Form)));
    }

    [Theory]
    [InlineData("", 2)]
    [InlineData("global { sent_id = s1|s3; speaker = * }", 1)]
    [InlineData("global { speaker <> \"Bo\" }", 1)]
    [InlineData("global { _filename = \"<stream>\" }", 2)]
    [InlineData("without { X [upos=AUX] }", 1)]
    [InlineData("without { X [upos=AUX]; X [!upos] }", 2)]
    [InlineData("pattern { A [upos=NOUN] } pattern { B [upos=NOUN]; A.__id__ < B.__id__; }", 1)]
    public void ARequestCountsThisMany(string request, int matches) =>
        Assert.Equal(matches, Searched.Count(Treebank, request).Matches);

    [Theory]
    [InlineData("X [upos=VERB]", "X.ExtPos/upos", "VERB=2; ADV=1")]
    [InlineData("X [upos=VERB]", "(X.xpos, meta.sent_id)", "(VB,s1)=1; (__undefined__,s1)=1; (__undefined__,s2)=1")]
    [InlineData("X [upos=VERB]", "meta.speaker", "Ann=2; __undefined__=1")]
    [InlineData("X [upos=VERB]", "source", "blog=3")]
    [InlineData("X [upos=VERB]", "meta.source", "blog=3")]
    [InlineData("X [upos=VERB]", "doc.id", "d1=3")]
    [InlineData("e: X -[2=*]-> Y", "(e.label,e.1,e.2)", "(E:conj:and,conj,and)=1; (nsubj:pass,nsubj,pass)=1")]
    [InlineData("e: X -[aux|obj]-> Y", "(e.length,e.delta,delta(Y,X),length(X,Y))", "(2,-2,2,2)=1; (2,2,-2,2)=1")]
    [InlineData("X -[aux|obj]-> Y", "Y#X", "X << Y=1; Y << X=1")]
    [InlineData("X [upos=VERB]; Y []; X < Y", "X -> Y", "E:conj:and=1; E:obj=1; __none__=1")]
    [InlineData("X [upos=NOUN|AUX]; Y [form=like|\"𐌰𐌱\"]", "X <-> Y", "-nsubj:pass=1; __multi__=1; __none__=1")]
    [InlineData("X [upos=VERB]", "{ X -[aux]-> A }", "No=2; Yes=1")]
    [InlineData("X [lemma=\"été\"]", "(proj_size(X),cont_proj_size(X),constituent_size(X),height(X))", "(3,1,2,2)=1")]
    [InlineData("* -[root]-> X; X []", "proj_size(X) - height(X)", "1=1; 2=1")]
    [InlineData("X [Duration]", "X.Duration[gap=100]", "[0, 100[=1; [100, 200[=1")]
    [InlineData("X [Duration]", "X.Duration[gap=50, min=25, max=130]", "[130, +∞[=1; ]-∞, 25[=1")]
    [InlineData("X [Gloss]", "X.Gloss[sep=\".\", index=1]", "b=1")]
    public void AKeyGivesTheseClusters(string clauses, string key, string clusters) =>
        Assert.Equal(clusters, Searched.Count(Treebank, $"pattern {{ {clauses} }}", key).Show());

    [Theory]
    [InlineData("sdp2015", "e: X -> Y", "(e.label,Y.frame,meta.sent_id)",
        "(ARG1,n:x,20000001)=1; (top,n:x,20000001)=1; (top,v:e-i,20000001)=1")]
    [InlineData("sdp2014", "X -[ARG1]-> Z; Y -[ARG1]-> Z; global.is_not_tree", "X.xpos", "VBG=1; VBP=1")]
    [InlineData("conllx", "X -[ROOT]-> Y; Y [!__RAW_MISC__]", "Y.upos", "F=1; N=1; R=1")]
    public void OtherFormatsAreSearchedByTheirArcs(string format, string clauses, string key, string clusters) =>
        Assert.Equal(clusters, Searched.Count(Inline.Named(format), $"pattern {{ {clauses} }}", key).Show());

    [Theory]
    [InlineData("pattern { X [upos=VERB]\n  Y [] }", 2, 3, "expected ';' or '}'")]
    [InlineData("pattern { X [upos=VERB }", 1, 24, "expected ',' or ']'")]
    [InlineData("pattern { X [form=été] }", 1, 19, "needs quotes")]
    [InlineData("pattern { X [form=\"a] }", 1, 19, "not closed")]
    [InlineData("pattern { X []; X < Y }", 1, 21, "'Y' is not declared")]
    [InlineData("pattern { X [upos=A]; X [upos=B] }", 1, 23, "contradict")]
    [InlineData("pattern { X [!upos]; X.upos = B }", 1, 22, "contradict")]
    [InlineData("pattern { e: X -> Y; e: Y -> Z }", 1, 22, "used twice")]
    [InlineData("pattern { e: X -> Y; e >< X }", 1, 27, "an edge is needed")]
    [InlineData("pattern { X []; X.upos = A|B }", 1, 27, "one value")]
    [InlineData("pattern { X [lemma=lex.noun] }", 1, 20, "lexicons are not supported")]
    [InlineData("pattern { X [] } commands { del_node X }", 1, 18, "'commands' is not supported")]
    [InlineData("pattern { X []; size(X) > 1 }", 1, 17, "'size' is not supported")]
    [InlineData("global { is_planar }", 1, 10, "'is_planar' is not supported")]
    [InlineData("pattern { X [form=/(a)\\1/] }", 1, 19, "back-references")]
    [InlineData("pattern { X [form=re\"\\(a\\)\\1\"] }", 1, 19, "back-references")]
    [InlineData("pattern { X [form=/(a/] }", 1, 19, "insufficient closing parentheses")]
    [InlineData("X [upos=VERB]", 1, 1, "expected pattern, with, without or global")]
    public void AFaultIsShownAtItsPlace(string request, int line, int column, string cause)
    {
        var error = Assert.Throws<RequestException>(() => SearchRequest.Parse(request));

        Assert.Contains(cause, error.Cause, StringComparison.Ordinal);
        Assert.Equal(
            $"request:{line}:{column}: {error.Cause}\n{request.Split('\n')[line - 1]}\n{new string(' ', column - 1)}^",
            error.Message);
    }

    [Theory]
    [InlineData("Z.lemma")]
    [InlineData("X")]
    [InlineData("X -[obj]-> Y")]
    [InlineData("X.f[gap=0]")]
    [InlineData("(X.f")]
    public void AFaultyKeyIsRefused(string key) =>
        Assert.Throws<RequestException>(() => SearchRequest.Parse("pattern { X [] }", new() { Keys = [key] }));

    [Fact]
    public void EveryDamagedRequestIsTakenOrRefusedCleanly()
    {
        const string Whole = "pattern { e: X -[1=a|b, !2]-> Y$; X [f=\"a\"|b, g<>re\"\\(x\\)*[a-c]\"]|[!h, i=/a/i]; "
            + "* -[^a]-> X; X.f/g = Y$.h; delta(X,Y$) <= -2; X << e } without { X ->> Y$ } global { is_tree; a = b }";
        var random = new Random(1);
        int refused = 0;
        for (int trial = 0; trial < 600; trial++)
        {
            int at = random.Next(Whole.Length);
            string damaged = trial < Whole.Length ? Whole[..trial]
                : Whole.Remove(at, 1).Insert(at, Whole.Substring(random.Next(Whole.Length), random.Next(2)));
            Exception? error = Record.Exception(() => Searched.Count(Treebank, damaged));
            Assert.True(error is null or RequestException, $"{damaged}: {error}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 1, 599);
    }

    [Fact]
    public void ARelationAsAFeatureDrawsAWarning() => Assert.Contains(
        "-[obj]->",
        Assert.Single(SearchRequest.Parse("pattern { X [deprel=obj] }").Warnings),
        StringComparison.Ordinal);

    [Fact]
    public void ASentencePastTheBudgetIsNamedAndNoneOfItsMatchesCount()
    {
        string chain = "# sent_id = long\n" + string.Concat(Enumerable.Range(1, 200)
            .Select(word => $"{word}\ta\ta\tX\t_\t_\t{word - 1}\tdep\t_\t_\n")) + "\n";
        const string Request = "pattern { A []; B []; C []; D []; E []; F [] }";

        SearchCounts counts = Searched.Count(chain + Treebank, Request, "A.upos");

        Assert.Equal((5040 + 720, 1), (counts.Matches, counts.OverBudget));
        Assert.Equal(counts.Matches, counts.Clusters.Sum(cluster => cluster.Matches));
        Assert.Equal(["<stream>:2 (long)"], counts.OverBudgetSentences);
        Assert.Equal(
            2,
            Assert.Throws<InputException>(() => SearchRequest.Parse(Request).Find(Searched.Stream(chain)).Any()).Line);
    }

    [Fact]
    public void AnExpressionThatWouldBacktrackForEverEnds() => Assert.Equal(
        0,
        Searched.Count($"1\t{new string('a', 50_000)}\t_\tX\t_\t_\t0\troot\t_\t_\n\n", "pattern { X [form=/(a+)+b/] }")
            .Matches);

    [Fact]
    public void AnUnparsedTreebankAnswersOnlyQuestionsAboutWords()
    {
        const string Tagged = "1\ta\ta\tX\t_\t_\t_\t_\t_\t_\n\n";

        Assert.Equal(1, Searched.Count(Tagged, "pattern { X [upos=X] }").Matches);
        Assert.Contains(
            "needs parsed trees",
            Assert.Throws<InputException>(() => Searched.Count(Tagged, "pattern { X -> Y }")).Message,
            StringComparison.Ordinal);
    }
}
