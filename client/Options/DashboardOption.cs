using System.CommandLine;
using Espalier.Silo.Embedded;
using Espalier.Silo.Hosting;
using Espalier.Silo.Security;

namespace Espalier.Client.Options;

/// <summary>The <c>--dashboard</c> option. Only <see cref="Open"/> loads ASP.NET Core, which is slow.</summary>
internal static class DashboardOption
{
    private static readonly Option<bool> Option = new("--dashboard")
    {
        Description = "Serve a live dashboard on loopback, and print its address. On a terminal it stays until Enter.",
    };

    public static void AddDashboardOption(this Command command)
    {
        command.Add(Option);
        command.Validators.Add(result =>
        {
            if (result.GetResult(Option) is { Implicit: false } && result.GetResult("--cluster") is not null)
            {
                result.AddError("--dashboard is for a run without --cluster: each silo of a cluster serves one at /");
            }
        });
    }

    public static bool ShowsDashboard(this ParseResult line) => line.GetValue(Option);

    public static async Task<IAsyncDisposable> Open(EmbeddedSilo silo, CancellationToken cancellation)
    {
        EmbeddedDashboard dashboard = await EmbeddedDashboard.Start(silo, HttpToken.FromEnvironment(), cancellation);
        Console.Error.WriteLine($"dashboard: {dashboard.Address}");
        return new Lingering(dashboard, cancellation);
    }

    /// <summary>A person may want to look at the result, but a script must not be kept waiting.</summary>
    private sealed class Lingering(EmbeddedDashboard dashboard, CancellationToken cancellation) : IAsyncDisposable
    {
        public async ValueTask DisposeAsync()
        {
            if (!Console.IsInputRedirected && !Console.IsErrorRedirected && !cancellation.IsCancellationRequested)
            {
                Console.Error.WriteLine($"The run is over. Press Enter to close the dashboard at {dashboard.Address}");
                await Task.WhenAny(Task.Run(Console.ReadLine), Task.Delay(Timeout.Infinite, cancellation));
            }

            await dashboard.DisposeAsync();
        }
    }
}
