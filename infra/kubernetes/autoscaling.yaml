# Has KEDA add silos while tasks wait, and remove idle ones. It needs monitoring.yaml. See docs/deployment.md.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: espalier-silo
spec:
  scaleTargetRef: { name: espalier-silo }
  # Silos take the jobs and report the metrics, so there cannot be none.
  minReplicaCount: 2
  maxReplicaCount: 20
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        scaleDown:
          stabilizationWindowSeconds: 300
          policies: [{ type: Percent, value: 25, periodSeconds: 120 }]
  # Each trigger asks for its query's value, divided by its threshold, in silos. The larger number counts.
  triggers:
    # The average smooths over training, whose tasks come in bursts.
    - type: prometheus
      name: waiting-tasks
      metadata:
        serverAddress: &prometheus http://prometheus-operated.monitoring.svc:9090
        query: sum(avg_over_time(espalier_tasks_waiting[1m]))
        threshold: "4"
    # Once there are enough silos, no task waits. This keeps those that are busy. Its threshold is their --threads.
    - type: prometheus
      name: busy-threads
      metadata:
        serverAddress: *prometheus
        query: sum(rate(espalier_shard_duration_seconds_sum[2m]))
        threshold: "2"
