namespace Espalier.Formats;

/// <summary>Catches a misspelt field name, which only all the records of a job together can show.</summary>
internal static class MissingFields
{
    /// <summary>The group in a <see cref="Tally"/> that counts, for each field, the records that have it.</summary>
    public const string Group = "fields";

    /// <exception cref="EspalierException">There were records, and none had a field that the user named.</exception>
    public static void Check(Tally tally, InputOptions options)
    {
        void Require(string option, string field)
        {
            if (tally[CorpusReader.Records] > 0 && tally[$"{Group}/{field}"] == 0)
            {
                throw new EspalierException($"no record has the field '{field}'; {option} names another");
            }
        }

        Require("--text-field", options.TextField);
        if (options.IdField != InputOptions.DefaultIdField)
        {
            Require("--id-field", options.IdField);
        }

        Array.ForEach(options.KeepFields, field => Require("--keep-field", field));
    }
}
