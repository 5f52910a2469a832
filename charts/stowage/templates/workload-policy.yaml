{{- /*
The operator runs a pod for each VolumeSource and VolumeExport, which mounts a claim and, for a source, a Secret. So only
those who could run such a pod themselves may ask for one. Kubernetes has this API since 1.30.
*/}}
{{- if semverCompare ">=1.30.0-0" .Capabilities.KubeVersion.Version }}
{{- $operator := list $ "operator" }}
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: stowage-workloads
  labels:
    {{- include "stowage.labels" $operator | nindent 4 }}
spec:
  failurePolicy: Fail
  matchConstraints:
    resourceRules:
      - apiGroups: [stowage.dev]
        apiVersions: ["*"]
        operations: [CREATE, UPDATE]
        resources: [volumesources, volumeexports]
  matchConditions:
    - name: spec-changes
      expression: oldObject == null || object.spec != oldObject.spec
  validations:
    - expression: authorizer.group('').resource('pods').namespace(request.namespace).check('create').allowed()
      reason: Forbidden
      message: this resource gives access to a claim, so writing its spec takes the right to create pods in its namespace
    - expression: >-
        object.spec.?devices.?serviceType.orValue('ClusterIP') == 'ClusterIP'
        || authorizer.group('').resource('services').namespace(request.namespace).check('create').allowed()
      reason: Forbidden
      message: this spec.devices.serviceType takes the right to create services in the namespace
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: stowage-workloads
  labels:
    {{- include "stowage.labels" $operator | nindent 4 }}
spec:
  policyName: stowage-workloads
  validationActions: [Deny]
{{- end }}
