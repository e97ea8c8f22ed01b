# The silos find each other through the storage account, so they need no stable names. See docs/deployment.md.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: espalier-silo
spec:
  # No replicas are set, so that applying this again does not undo `kubectl scale` or the autoscaler.
  selector:
    matchLabels: { app: espalier, role: silo }
  template:
    metadata:
      labels: { app: espalier, role: silo }
    spec:
      # The silo gives its tasks --drain-seconds to finish, and takes up to 10 more to leave the cluster.
      terminationGracePeriodSeconds: 120
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        runAsGroup: 1654
        fsGroup: 1654
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: silo
          image: espalier:0.1.0
          args: [silo, --cluster, espalier, --listen, 0.0.0.0, --advertise, "$(POD_IP)", --port, "11111",
            --gateway-port, "30000", --http-port, "8080", --tls, /secrets, --token-file, /secrets/token,
            --allow-container, corpora, --allow-container, results, --threads, "2", --drain-seconds, "105"]
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: { fieldPath: status.podIP }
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
          ports:
            - { name: silo, containerPort: 11111 }
            - { name: gateway, containerPort: 30000 }
            - { name: https, containerPort: 8080 }
          resources:
            requests: { cpu: "2", memory: 1Gi }
            limits: { memory: 4Gi }
          # After the loss of every silo, joining waits until their membership rows are declared dead.
          startupProbe:
            httpGet: { path: /livez, port: https, scheme: HTTPS }
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 60
          readinessProbe:
            httpGet: { path: /readyz, port: https, scheme: HTTPS }
            periodSeconds: 5
            timeoutSeconds: 5
          # This does not depend on the storage, so an outage restarts no pod.
          livenessProbe:
            httpGet: { path: /livez, port: https, scheme: HTTPS }
            periodSeconds: 20
            timeoutSeconds: 10
            failureThreshold: 9
      volumes:
        - name: secrets
          secret: { secretName: espalier-silo, defaultMode: 0440 }
        - name: scratch
          emptyDir: {}
---
apiVersion: v1
kind: Service
metadata:
  name: espalier-silo
spec:
  selector: { app: espalier, role: silo }
  ports:
    - { name: https, port: 443, targetPort: https }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: espalier-silo
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: espalier, role: silo }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: espalier-silo
spec:
  podSelector:
    matchLabels: { app: espalier, role: silo }
  policyTypes: [Ingress]
  ingress:
    - from: [{ podSelector: { matchLabels: { app: espalier, role: silo } } }]
      ports: [{ port: silo }]
    - from: [{ podSelector: { matchLabels: { app: espalier } } }]
      ports: [{ port: gateway }]
    # Prometheus, an ingress controller or a load balancer may call from anywhere. TLS and the token guard this port.
    - ports: [{ port: https }]
