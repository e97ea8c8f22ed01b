# A client dials the pods' own addresses, so it runs beside them. Change the arguments, then: kubectl create -f job.yaml
apiVersion: batch/v1
kind: Job
metadata:
  generateName: espalier-job-
spec:
  # A client whose node is drained leaves its job running, so a second client would only do the work twice.
  backoffLimit: 0
  template:
    metadata:
      labels: { app: espalier, role: client }
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        runAsGroup: 1654
        fsGroup: 1654
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: client
          image: espalier:0.1.0
          args: [train, "az://corpora/train.conllu", --model, "az://results/parser.model", --cluster, espalier,
            --tls, /secrets]
          env:
            - name: AZURE_STORAGE_CONNECTION_STRING
              valueFrom:
                secretKeyRef: { name: espalier-storage, key: connection-string }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: secrets, mountPath: /secrets, readOnly: true }
            - { name: scratch, mountPath: /tmp }
      volumes:
        - name: secrets
          secret: { secretName: espalier-client, defaultMode: 0440 }
        - name: scratch
          emptyDir: {}
