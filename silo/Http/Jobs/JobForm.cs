using System.Globalization;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Map;
using Espalier.Grains.Storage;
using Espalier.Silo.Http.Files;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Espalier.Silo.Http.Jobs;

/// <summary>The form that submits a job. Asking it for files copies the uploaded ones into the job's folder.</summary>
internal sealed class JobForm(
    IFormCollection form, JobFolder folder, UserFiles files, ServedModels served, CancellationToken cancellation)
    : IFormValues
{
    private JobInputs? _inputs;

    public JobFolder Folder => folder;

    /// <summary>Large uploads wait in temporary files until the request ends.</summary>
    public static async Task<JobForm> Read(
        HttpContext context, FormField[] fields, long bytes, JobFolder folder, UserFiles files, ServedModels served)
    {
        Refusal.LimitBody(context, bytes);
        if (!context.Request.HasFormContentType)
        {
            throw new Refusal(StatusCodes.Status415UnsupportedMediaType, "send the job as multipart/form-data");
        }

        try
        {
            IFormCollection form = await context.Request.ReadFormAsync(
                new FormOptions { MultipartBodyLengthLimit = bytes }, context.RequestAborted);
            Check(form, fields);
            return new JobForm(form, folder, files, served, context.RequestAborted);
        }
        catch (Exception error) when (error is InvalidDataException or IOException and not BadHttpRequestException)
        {
            throw new EspalierException($"the form cannot be read: {error.Message}", error);
        }
    }

    public bool Has(string name) => Texts(name).Any() || form.Files.GetFile(name) is not null;

    public string? Text(string name) => form[name] is [{ Length: > 0 } text] ? text : null;

    public IEnumerable<string> Texts(string name) => form[name].OfType<string>().Where(text => text != "");

    public string? Choice(string name, IEnumerable<string> choices) => Text(name) is not { } text ? null
        : choices.Contains(text) ? text
        : throw new EspalierException($"'{name}' takes one of {string.Join(", ", choices)}, not '{text}'");

    public bool Flag(string name) => Choice(name, ["true", "false"]) == "true";

    public int? Number(string name) => Text(name) is not { } text ? null
        : int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number
        : throw new EspalierException($"'{name}' takes a whole number, not '{text}'");

    public string Output() => Text("output") is { } name ? files.LocateOutput(name) : UserFiles.KeptOutput(folder);

    /// <summary>The format that the form names, if any.</summary>
    public CorpusFormat? Format(bool takesText) =>
        Choice("format", takesText ? CorpusFormats.Names : CorpusFormats.TreebankNames) is { } name
            ? CorpusFormats.Parse(name)
            : null;

    /// <summary>The inputs of a map job, none of them opened: the uploads in order, then the named files.</summary>
    public CorpusFile[] Corpus(string name) =>
    [
        .. form.Files.GetFiles(name).Select((upload, index) =>
        {
            string copy = FormattableString.Invariant($"{folder.Work}inputs/upload-{index}");
            folder.Store.Write(copy, upload.CopyTo);

            // Nothing tells that an upload is the same as an earlier one, so each has a new version.
            return new CorpusFile(upload.FileName, folder.Store.Pin(copy), null)
            {
                Origin = new(upload.FileName, upload.Length, folder.Id),
            };
        }),
        .. Texts(name).SelectMany(files.Expand).Select(each => new CorpusFile(each.Name, each.File, null)),
    ];

    /// <summary>The inputs of a train job, in the same order.</summary>
    public CorpusFile[] Treebanks(string name)
    {
        JobInputs inputs = _inputs ??= new JobInputs(folder, Format(takesText: false), cancellation);
        return
        [
            .. form.Files.GetFiles(name).Select(file => inputs.FromStream(file.OpenReadStream(), file.FileName)),
            .. Texts(name).SelectMany(files.Expand)
                .Select(each => inputs.FromStore(each.File) with { Name = each.Name }),
        ];
    }

    public (string Name, StoredFile File) Model()
    {
        string copy = folder.Work + "inputs/model";
        if (form.Files.GetFile("model") is { } upload)
        {
            folder.Store.Write(copy, upload.CopyTo);
            return (upload.FileName, folder.Store.Pin(copy));
        }

        if (Text("model") is { } name
            && (name.StartsWith(UserFiles.JobScheme, StringComparison.Ordinal) || files.IsFile(name)))
        {
            return files.Expand(name) is [var only] ? only : throw new EspalierException($"{name} is several files");
        }

        ServedModel model = served.Find(Text("model"));
        folder.Store.Write(copy, model.Bytes);
        return (model.Id, folder.Store.Pin(copy));
    }

    private static void Check(IFormCollection form, FormField[] fields)
    {
        foreach (string name in form.Keys.Union(form.Files.Select(file => file.Name)))
        {
            FieldKind kind = Array.Find(fields, field => field.Name == name)?.Kind ?? throw new EspalierException(
                $"there is no field '{name}'; there are {string.Join(", ", fields.Select(field => field.Name))}");
            int uploads = form.Files.GetFiles(name).Count;
            if (uploads > 0 && kind is not (FieldKind.File or FieldKind.Files))
            {
                throw new EspalierException($"'{name}' takes text, not a file");
            }

            if (uploads + form[name].Count > 1 && kind is not (FieldKind.Texts or FieldKind.Files))
            {
                throw new EspalierException($"'{name}' is given more than once");
            }
        }
    }
}
