namespace Espalier.Search.Graphs;

/// <summary>The names that occur in the FEATS column of UD 2.17, and SUD's <c>Shared</c>.</summary>
internal static class UniversalFeatures
{
    private const string Names = """
        Abbr Accomp AdjType AdpType AdvType Advlz Agglutination Also Analyt Animacy Animacy[gram] Animacy[obj] Aspect
        Assoc BadStyle Case Caus Cfm Clas Class CleftType Clitic Clusivity Clusivity[obj] Clusivity[p] Clusivity[psor]
        Clusivity[subj] Compound Comt Conces ConjType Connegative Contrast Contv ConvType Corf Decl Definite
        Definitizer Degree Deixis DeixisRef Deixis[psor] Delib Deo Derivation Determ Detrans Dev Dialect Dist Dyn Echo
        Emph Emphatic Encl Epenthesis Ergative Evident Excl ExtPos Fact False Foc Focus FocusType Foreign Form
        Fragment Gender Gender[abs] Gender[cs] Gender[dat] Gender[erg] Gender[io] Gender[lo] Gender[obj] Gender[po]
        Gender[psor] Gender[refl] Gender[ro] Gender[subj] HebBinyan HebExistential Hnfc Htp Hum Human Hyph Imprs
        Incorp InfForm InfStruct InflClass InflClass[nominal] Int Intens Intense Intension Irr LangId Language Link
        LongForm Modal Modality Mood Movement Mutation NCount NameType NegationType Neutral Nmzr Nominal Nomzr NonFoc
        NounBase NounClass NounType NumForm NumType NumValue Number Number[abs] Number[cs] Number[dat] Number[erg]
        Number[grnd] Number[io] Number[lo] Number[obj] Number[p] Number[po] Number[psed] Number[psor] Number[refl]
        Number[ro] Number[subj] Obl Orth PartForm PartType PartTypeQpm Pcl Person Person[abs] Person[cs] Person[dat]
        Person[erg] Person[grnd] Person[io] Person[lo] Person[obj] Person[po] Person[psor] Person[refl] Person[ro]
        Person[subj] Polarity Polite Polite[abs] Polite[dat] Polite[erg] Position Poss Possessed Pred Prefix PrepCase
        PrepForm Priv PronClass PronType Proper Prp PunctSide PunctType Purp RcpType Reach Recip Red Redup Reflex
        Reflex[obj] Reflex[subj] Rel RelType Reln Report Shared Speech Strength Style SubForm SubGender Subcat Subord
        Subordinative Tense Top Trans Tv Typo Uninflect Valency Variant Ventive VerbClass VerbForm VerbStem VerbType
        Voice
        """;

    public static bool Contains(string name) => Array.IndexOf(Names.Split(' ', '\n'), name) >= 0;
}
